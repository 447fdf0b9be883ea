#include "navigation/live_position.hpp"

#include <utility>

#include "input/clock.hpp"
#include "signal/plane.hpp"

namespace odograph {
namespace {

constexpr double kStoredRange = 1e9;

void keep_place(Archive& archive, std::string_view name, std::complex<double>& place_m) {
    std::array<double, 2> xy = {place_m.real(), place_m.imag()};
    archive.vector(name, xy, kStoredRange);
    if (archive.restores()) place_m = {xy[0], xy[1]};
}

}  // namespace

LivePosition::Follower::Follower(const FusionParams& given, bool has_heading)
    : params(given),
      moves(given.standing_fixes, given.filter.unseen_speed_mps),
      filter(given.filter, has_heading),
      scatter(given) {}

bool LivePosition::Follower::take(MappedFix fix, std::complex<double> gain) {
    if (!anchored) {
        filter.begin_unknown(fix.place_m, gain);
        scatter = FixScatter(params);
        screen.reset();
        anchored = true;
    }
    fix.accuracy_m = std::max(fix.accuracy_m, scatter.push(fix));
    if (!screen) screen.emplace(params, fix);
    return screen->apply(fix, filter) != FixScreen::Verdict::reject;
}

void LivePosition::Follower::keep(Archive& archive) {
    archive.flag("anchored", anchored);
    filter.keep(archive);
    moves.keep(archive);
}

LivePosition::LivePosition(const FusionParams& local, const FusionParams& gps, bool has_heading,
                           const std::optional<Start>& start)
    : has_heading_(has_heading), start_(start), local_(local, has_heading), gps_(gps, has_heading) {
    begin_filter(local_.filter, start, local);
    local_.anchored = start.has_value();
    gps_.filter.begin_unknown(0.0, 0.0);
}

void LivePosition::push(const MappedFix& fix) {
    if (fix.t_s >= settled_s_) return local_.moves.push(fix);
    counts_.add_ignored(1);
}

void LivePosition::push(const GpsFix& fix) {
    has_gps_ = true;
    gps_.moves.push({fix.t_s, {fix.lon, fix.lat}, gps_.params.accuracy_of(fix.accuracy_m)});
}

void LivePosition::push(const Hole& hole) {
    local_.moves.push(hole);
    if (has_gps_) gps_.moves.push(hole);
}

template <typename Advance>
void LivePosition::follow(const Advance& advance) {
    advance(
        local_.moves, frame_rad_, [this](const Move& move) { local_.filter.predict(move); },
        [this](const MappedFix& fix) {
            ++counts_.given;
            if (!local_.take(fix, 1.0)) ++counts_.ignored;
        });
    if (!has_gps_) return;
    advance(
        gps_.moves, 0.0, [this](const Move& move) { gps_.filter.predict(move); },
        [this](const MappedFix& fix) { take_gps(fix); });
}

void LivePosition::take_gps(MappedFix fix) {
    // A first fix may be from wherever the receiver was last on, and a map holds only nearby.
    constexpr double kMapReach_m = 2e4;
    const GpsFix degrees{fix.t_s, fix.place_m.imag(), fix.place_m.real()};
    if (!map_ || (!gps_.filter.oriented() && size_of(map_->place(degrees)) > kMapReach_m)) {
        map_.emplace(degrees);
        gps_.anchored = false;
    }
    fix.place_m = map_->place(degrees);
    gps_.take(fix, 0.0);
}

void LivePosition::stand_until(double t_s) {
    // These are on another clock than the samples.
    const double first_s = std::isinf(std::exchange(settled_s_, t_s)) ? t_s : -kInfinity;
    counts_.add_ignored(local_.moves.drop_fixes_outside(first_s, t_s + kMaxSpan_s));
    gps_.moves.drop_fixes_outside(-kInfinity, t_s + kMaxSpan_s);
    follow([t_s](MoveSequence& moves, double /*frame_rad*/, const auto& on_move,
                 const auto& on_fix) { moves.stand_until(t_s, on_move, on_fix); });
}

void LivePosition::place(Step& step) {
    if (std::isnan(frame_rad_)) frame_rad_ = frame_of(start_, step);
    follow([&step](MoveSequence& moves, double frame_rad, const auto& on_move, const auto& on_fix) {
        moves.walk(step, frame_rad, on_move, on_fix);
    });
    walked_m_ += step.length_m * std::polar(1.0, step.course_rad);
    set_height(step, z_m_);

    const GpsFilter::State& local = local_.filter.state();
    const bool shows_heading =
        local_.filter.oriented() && (has_heading_ || counts_.given - counts_.ignored > 1);
    set_position(step, {local.position_m(), local.position_sigma_m(),
                        shows_heading ? frame_rad_ + std::arg(local.gain()) : kNan});
    if (!map_ || !gps_.filter.oriented()) return;
    const GpsFilter::State& mapped = gps_.filter.state();
    step.lat = map_->lat(mapped.position_m());
    step.lon = map_->lon(mapped.position_m());
    if (!origin_m_) origin_m_ = mapped.position_m() - mapped.gain() * walked_m_;
    if (local_.anchored) return;
    set_position(step, {mapped.position_m() - *origin_m_, mapped.position_sigma_m(),
                        std::arg(mapped.gain())});
}

void LivePosition::drop_fixes_after(double t_s) {
    local_.moves.drop_fixes_outside(-kInfinity, t_s);
    gps_.moves.drop_fixes_outside(-kInfinity, t_s);
}

void LivePosition::keep_gps(Archive& archive) {
    constexpr double kPole_deg = 90.0;
    gps_.keep(archive);
    archive.section_if("map", map_.has_value(), [this](Archive& map) {
        GpsFix centre = map_ ? GpsFix{0.0, map_->lat(0.0), map_->lon(0.0)} : GpsFix{};
        map.number("lat", centre.lat, -kPole_deg, kPole_deg);
        map.number("lon", centre.lon, -2.0 * kPole_deg, 2.0 * kPole_deg);
        if (map.restores()) map_.emplace(centre);
    });
    if (archive.has("origin_m", origin_m_.has_value()))
        keep_place(archive, "origin_m", origin_m_ ? *origin_m_ : origin_m_.emplace());
}

void LivePosition::keep(Archive& archive) {
    archive.number_or_nan("frame_rad", frame_rad_, -kStoredRange, kStoredRange);
    archive.number("z_m", z_m_, -kStoredRange, kStoredRange);
    keep_place(archive, "sum_of_steps_m", walked_m_);
    archive.count("fixes_given", counts_.given);
    archive.count("fixes_ignored", counts_.ignored);
    archive.section("local", [this](Archive& local) { local_.keep(local); });
    has_gps_ = archive.section_if("gps", has_gps_, [this](Archive& gps) { keep_gps(gps); });
}

}  // namespace odograph
