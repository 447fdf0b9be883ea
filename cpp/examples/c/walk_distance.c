/* Analyses a walk whole, which finds the placement, and then follows it live through a restart.
 *
 *     walk_distance_c RATE_HZ < samples.txt
 *
 * Each line of the input is one sample: ax ay az in m/s^2, then gx gy gz in rad/s.
 */
#include <odograph/odograph.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_SAMPLES = 360000 };
static double acc[3 * MAX_SAMPLES], gyr[3 * MAX_SAMPLES];
static odograph_error error;

static void check(odograph_status status) {
    if (status == ODOGRAPH_OK) return;
    fprintf(stderr, "%s\n", error.message);
    exit(1);
}

static size_t read_samples(void) {
    for (size_t count = 0;; ++count) {
        double a[3], g[3];
        const int cells = scanf("%lf %lf %lf %lf %lf %lf", a, a + 1, a + 2, g, g + 1, g + 2);
        if (cells == EOF) return count;
        if (cells != 6 || count == MAX_SAMPLES) {
            fprintf(stderr, "line %zu is not six numbers, or is one too many\n", count + 1);
            exit(1);
        }
        for (size_t axis = 0; axis < 3; ++axis) {
            acc[3 * count + axis] = a[axis];
            gyr[3 * count + axis] = g[axis];
        }
    }
}

/* A real program would keep the state in a file. */
static void restart(odograph_tracker** tracker) {
    char* state;
    check(odograph_tracker_save_state(*tracker, &state, &error));
    odograph_tracker_free(*tracker);
    check(odograph_tracker_from_state(state, tracker, &error));
    odograph_text_free(state);
}

static void show_steps(const odograph_tracker* tracker, size_t count) {
    for (size_t i = 0; i < count; ++i) {
        odograph_step step = {.size = sizeof step};
        check(odograph_tracker_step(tracker, i, &step, &error));
        fprintf(stderr, "%8.2f s  %.2f m  at %.1f, %.1f\n", step.end_s, step.length_m, step.x_m,
                step.y_m);
    }
}

static odograph_totals follow(const odograph_options* options, size_t count) {
    odograph_tracker* tracker;
    size_t completed;
    check(odograph_tracker_new(options, &tracker, &error));
    for (size_t i = 0; i < count; ++i) {
        const odograph_samples one = {
            .size = sizeof one, .count = 1, .acc = acc + 3 * i, .gyr = gyr + 3 * i};
        if (i == count / 2) restart(&tracker);
        check(odograph_tracker_push(tracker, &one, &completed, &error));
        show_steps(tracker, completed);
    }
    check(odograph_tracker_flush(tracker, &completed, &error));
    show_steps(tracker, completed);
    odograph_totals totals = {.size = sizeof totals};
    check(odograph_tracker_totals(tracker, &totals, &error));
    odograph_tracker_free(tracker);
    return totals;
}

static odograph_totals analyze(const odograph_options* options, size_t count) {
    const odograph_samples all = {.size = sizeof all, .count = count, .acc = acc, .gyr = gyr};
    odograph_walk* walk;
    odograph_totals totals = {.size = sizeof totals};
    check(odograph_analyze(options, &all, &walk, &error));
    check(odograph_walk_totals(walk, &totals, &error));
    for (size_t i = 0; i < totals.warning_count; ++i) {
        odograph_warning warning = {.size = sizeof warning};
        check(odograph_walk_warning(walk, i, &warning, &error));
        fprintf(stderr, "%s: %s\n", warning.code, warning.message);
    }
    odograph_walk_free(walk);
    return totals;
}

int main(int argc, char** argv) {
    if (argc != 2) {
        fputs("usage: walk_distance_c RATE_HZ < samples.txt\n", stderr);
        return 2;
    }
    odograph_options options = {.size = sizeof options, .rate_hz = atof(argv[1])};
    const size_t count = read_samples();
    const odograph_totals whole = analyze(&options, count);
    options.placement = whole.placement;
    const odograph_totals live = follow(&options, count);
    printf("{\"placement\": \"%s\", \"distance_m\": %.9f, \"step_count\": %lld, ", whole.placement,
           whole.distance_m, (long long)whole.step_count);
    printf("\"live_distance_m\": %.9f, \"live_step_count\": %lld}\n", live.distance_m,
           (long long)live.step_count);
    return 0;
}
