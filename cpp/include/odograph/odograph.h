/* The C interface of odograph, in C99. The manual is docs/c.md.
 *
 * Units are SI, and stand at the end of each name. What is not measured is NaN. Text is UTF-8.
 *
 * Every struct but odograph_error begins with `size`, which the caller sets to its sizeof, also
 * where the library fills it in. Later versions add members at the end, so a program keeps working
 * with a newer library. In what the caller fills in, zero or NULL means the default.
 *
 * Use a handle from one thread at a time. Separate handles share nothing that changes.
 */
#ifndef ODOGRAPH_ODOGRAPH_H
#define ODOGRAPH_ODOGRAPH_H

#include <stddef.h>
#include <stdint.h>

#include "version.h"

#if !defined(ODOGRAPH_BUILDING_SHARED)
#define ODOGRAPH_API
#elif defined(_WIN32)
#define ODOGRAPH_API __declspec(dllexport)
#else
#define ODOGRAPH_API __attribute__((visibility("default")))
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The version of the library that is loaded. ODOGRAPH_VERSION is that of this header. */
ODOGRAPH_API const char* odograph_version(void);

/* Errors */

typedef int32_t odograph_status;
enum {
    ODOGRAPH_OK = 0,
    /* The options, samples, profile or state allow no result. */
    ODOGRAPH_BAD_INPUT = 1,
    /* A pointer is NULL, a `size` is not set, an index is too large, or the call comes too late. */
    ODOGRAPH_BAD_CALL = 2,
    /* After these two, the handle can only be freed. */
    ODOGRAPH_NO_MEMORY = 3,
    ODOGRAPH_INTERNAL_ERROR = 4
};

/* The last argument of every call that can fail; it may be NULL. The message names the cause and
 * the remedy, and is empty after a success. A call that fails gives NULL for its handle or text. */
typedef struct odograph_error {
    char message[1024];
} odograph_error;

/* Handles. Each has a function that frees it, and that takes NULL too. */

typedef struct odograph_profile odograph_profile;
typedef struct odograph_tracker odograph_tracker;
typedef struct odograph_finder odograph_finder;
typedef struct odograph_analyzer odograph_analyzer;
typedef struct odograph_walk odograph_walk;

/* Frees the text of a saved profile or state. */
ODOGRAPH_API void odograph_text_free(char* text);

/* What the caller fills in. The library copies what it needs before the call returns. */

typedef struct odograph_options {
    size_t size;
    /* "foot", "shank", "thigh", "pocket", "waist", "chest", "hand", "wrist", "arm" or "bag". With
     * NULL or "auto" it is the profile's, or else found by odograph_analyze or a finder. */
    const char* placement;
    const char* method;              /* NULL for the default, or the name of a published one. */
    const odograph_profile* profile; /* A calibration for this person and placement. */
    const double* forward;           /* Three values: the forward direction in sensor axes. */
    const double* start;             /* Three values: x_m, y_m and heading_deg at the start. */
    const char* const* param_names;  /* Parameters of a published method, such as shoe.threshold. */
    const double* param_values;
    size_t param_count;
    double rate_hz;         /* The nominal sample rate. It has no default. */
    double height_m;        /* The walker's height. */
    double sensor_height_m; /* The sensor's height above the floor in standing. */
    int64_t no_gyroscope;   /* 1 if the samples come without one. */
    int64_t treadmill;      /* 1 on a treadmill, -1 over ground, 0 to have that detected. */
} odograph_options;

typedef struct odograph_samples {
    size_t size;
    size_t count;
    const double* acc; /* `count` rows of x, y and z: the specific force, in m/s^2. */
    const double* gyr; /* The same for the angular rate in rad/s, or NULL with `no_gyroscope`. */
    const double* t_s; /* `count` stamps, or NULL for samples at the nominal rate. */
    const double* mag; /* `count` rows of the magnetic field in microtesla, or NULL. */
} odograph_samples;

typedef struct odograph_known_walk {
    size_t size;
    const odograph_samples* samples; /* The whole recording. */
    const double* spans;             /* `span_count` rows of start_s, end_s and metres. */
    size_t span_count;
    double distance_m; /* The length of the whole recording, in place of spans. */
} odograph_known_walk;

/* What the library fills in. The members are those of Python's tables: see docs/api.md. A name,
 * such as `motion`, stays valid for as long as the library is loaded. */

typedef struct odograph_totals {
    size_t size;
    const char* placement;
    size_t warning_count;
    int64_t step_count;
    double distance_m;
    double distance_low_m; /* The 95 % interval of the distance. */
    double distance_high_m;
} odograph_totals;

/* The texts stay valid until the handle is freed; a tracker's, until its next call. */
typedef struct odograph_warning {
    size_t size;
    const char* code;
    const char* message;
} odograph_warning;

typedef struct odograph_step {
    size_t size;
    const char* motion;  /* "walk", "run", "backward", "left" or "right". */
    const char* side;    /* "left", "right" or "unknown". */
    const char* terrain; /* "level", "up", "down" or "unknown". */
    int32_t bout;
    int32_t steady;
    double start_s, end_s, length_m, rise_m;
    double x_m, y_m, z_m, heading_deg, position_sigma_m, lat, lon;
} odograph_step;

typedef struct odograph_stride {
    size_t size;
    const char* side;
    int32_t bout;
    int32_t steady;
    double start_s, end_s, length_m, speed_mps;
    double stance_s, swing_s, contact_angle_deg, lift_off_angle_deg, max_lift_m;
} odograph_stride;

typedef struct odograph_bout {
    size_t size;
    int64_t step_count;
    double start_s, end_s, distance_m, speed_mps, cadence_per_min;
} odograph_bout;

typedef struct odograph_turn {
    size_t size;
    int64_t step_count;
    double start_s, end_s, angle_deg, peak_rate_degps;
} odograph_turn;

typedef struct odograph_gait {
    size_t size;
    const char* side; /* "both", "left" or "right". */
    int64_t stride_count;
    double speed_mps, cadence_per_min, stride_length_m, stride_time_s, step_time_s, stance_pct;
    double stride_length_cv_pct, stride_time_cv_pct;
} odograph_gait;

/* The number of rows in each table of a walk. */
typedef struct odograph_counts {
    size_t size;
    size_t steps, strides, bouts, turns, gait;
} odograph_counts;

/* Profiles */

/* From the text of a profile that odograph_profile_to_json or Python has saved. */
ODOGRAPH_API odograph_status odograph_profile_from_json(const char* text, odograph_profile** out,
                                                        odograph_error* error);
ODOGRAPH_API odograph_status odograph_profile_to_json(const odograph_profile* profile, char** out,
                                                      odograph_error* error);
/* Learns one person's step length, for the default method, from `count` walks of known length. */
ODOGRAPH_API odograph_status odograph_calibrate(const odograph_options* options,
                                                const odograph_known_walk* const* walks,
                                                size_t count, odograph_profile** out,
                                                odograph_error* error);
/* The warnings of the calibration that made it. They are not saved. */
ODOGRAPH_API size_t odograph_profile_warning_count(const odograph_profile* profile);
ODOGRAPH_API odograph_status odograph_profile_warning(const odograph_profile* profile, size_t index,
                                                      odograph_warning* out, odograph_error* error);
ODOGRAPH_API void odograph_profile_free(odograph_profile* profile);

/* A tracker follows a walk live, in constant memory. */

ODOGRAPH_API odograph_status odograph_tracker_new(const odograph_options* options,
                                                  odograph_tracker** out, odograph_error* error);
/* Gives the number of steps that these samples complete, unless `step_count` is NULL. Bad samples
 * leave the tracker as it was. */
ODOGRAPH_API odograph_status odograph_tracker_push(odograph_tracker* tracker,
                                                   const odograph_samples* samples,
                                                   size_t* step_count, odograph_error* error);
/* Completes the steps that are still held back. More samples may follow, as after a gap. */
ODOGRAPH_API odograph_status odograph_tracker_flush(odograph_tracker* tracker, size_t* step_count,
                                                    odograph_error* error);
/* One of the steps that the latest push or flush completed. */
ODOGRAPH_API odograph_status odograph_tracker_step(const odograph_tracker* tracker, size_t index,
                                                   odograph_step* out, odograph_error* error);
/* Give each fix before the samples that come after it. Speed and accuracy are NaN if unknown. */
ODOGRAPH_API odograph_status odograph_tracker_push_gps(odograph_tracker* tracker, double t_s,
                                                       double lat, double lon, double speed_mps,
                                                       double accuracy_m, odograph_error* error);
/* A position in the local frame, from a beacon, UWB or a tap on a map. */
ODOGRAPH_API odograph_status odograph_tracker_push_fix(odograph_tracker* tracker, double t_s,
                                                       double x_m, double y_m, double sigma_m,
                                                       odograph_error* error);
ODOGRAPH_API odograph_status odograph_tracker_totals(odograph_tracker* tracker,
                                                     odograph_totals* out, odograph_error* error);
/* One of the warnings that the latest odograph_tracker_totals counted. */
ODOGRAPH_API odograph_status odograph_tracker_warning(const odograph_tracker* tracker, size_t index,
                                                      odograph_warning* out, odograph_error* error);
/* The given profile, with what GPS has taught so far. It is NULL if there is neither. */
ODOGRAPH_API odograph_status odograph_tracker_profile(const odograph_tracker* tracker,
                                                      odograph_profile** out,
                                                      odograph_error* error);
/* The state is JSON text, in the same format as Python's. */
ODOGRAPH_API odograph_status odograph_tracker_save_state(const odograph_tracker* tracker,
                                                         char** out, odograph_error* error);
ODOGRAPH_API odograph_status odograph_tracker_from_state(const char* text, odograph_tracker** out,
                                                         odograph_error* error);
ODOGRAPH_API void odograph_tracker_free(odograph_tracker* tracker);

/* A finder finds the placement from the first walking, or checks the one that the options state. */

ODOGRAPH_API odograph_status odograph_finder_new(const odograph_options* options,
                                                 odograph_finder** out, odograph_error* error);
/* Sets `has_enough`, unless that is NULL, to 1 once it needs no more samples. */
ODOGRAPH_API odograph_status odograph_finder_push(odograph_finder* finder,
                                                  const odograph_samples* samples,
                                                  int32_t* has_enough, odograph_error* error);
/* Gives the placement's name, and sets `is_sure`, unless that is NULL, to 0 if it saw no walking or
 * has a warning. */
ODOGRAPH_API odograph_status odograph_finder_finish(odograph_finder* finder, const char** placement,
                                                    int32_t* is_sure, odograph_error* error);
ODOGRAPH_API void odograph_finder_free(odograph_finder* finder);

/* An analyzer takes one recording in blocks of any size, and uses look-ahead and smoothing. */

ODOGRAPH_API odograph_status odograph_analyzer_new(const odograph_options* options,
                                                   odograph_analyzer** out, odograph_error* error);
ODOGRAPH_API odograph_status odograph_analyzer_push(odograph_analyzer* analyzer,
                                                    const odograph_samples* samples,
                                                    odograph_error* error);
/* Fixes are as for a tracker. All may come before the first samples. */
ODOGRAPH_API odograph_status odograph_analyzer_push_gps(odograph_analyzer* analyzer, double t_s,
                                                        double lat, double lon, double speed_mps,
                                                        double accuracy_m, odograph_error* error);
ODOGRAPH_API odograph_status odograph_analyzer_push_fix(odograph_analyzer* analyzer, double t_s,
                                                        double x_m, double y_m, double sigma_m,
                                                        odograph_error* error);
/* Call it once, after the last samples. If a finder chose the placement, give it too: its warnings
 * then join the walk's, and widen the interval. */
ODOGRAPH_API odograph_status odograph_analyzer_finish(odograph_analyzer* analyzer,
                                                      const odograph_finder* finder,
                                                      odograph_walk** out, odograph_error* error);
ODOGRAPH_API void odograph_analyzer_free(odograph_analyzer* analyzer);

/* Runs a finder and an analyzer over a whole recording. */
ODOGRAPH_API odograph_status odograph_analyze(const odograph_options* options,
                                              const odograph_samples* samples, odograph_walk** out,
                                              odograph_error* error);

/* A walk is all that one recording shows. */

ODOGRAPH_API odograph_status odograph_walk_totals(const odograph_walk* walk, odograph_totals* out,
                                                  odograph_error* error);
ODOGRAPH_API odograph_status odograph_walk_counts(const odograph_walk* walk, odograph_counts* out,
                                                  odograph_error* error);
ODOGRAPH_API odograph_status odograph_walk_warning(const odograph_walk* walk, size_t index,
                                                   odograph_warning* out, odograph_error* error);
ODOGRAPH_API odograph_status odograph_walk_step(const odograph_walk* walk, size_t index,
                                                odograph_step* out, odograph_error* error);
ODOGRAPH_API odograph_status odograph_walk_stride(const odograph_walk* walk, size_t index,
                                                  odograph_stride* out, odograph_error* error);
ODOGRAPH_API odograph_status odograph_walk_bout(const odograph_walk* walk, size_t index,
                                                odograph_bout* out, odograph_error* error);
ODOGRAPH_API odograph_status odograph_walk_turn(const odograph_walk* walk, size_t index,
                                                odograph_turn* out, odograph_error* error);
ODOGRAPH_API odograph_status odograph_walk_gait(const odograph_walk* walk, size_t index,
                                                odograph_gait* out, odograph_error* error);
/* The profile with what GPS has taught. It is NULL if that was nothing. */
ODOGRAPH_API odograph_status odograph_walk_profile(const odograph_walk* walk,
                                                   odograph_profile** out, odograph_error* error);
ODOGRAPH_API void odograph_walk_free(odograph_walk* walk);

#ifdef __cplusplus
}
#endif

#endif
