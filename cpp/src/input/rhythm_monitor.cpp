#include "input/rhythm_monitor.hpp"

#include "input/sample_sums.hpp"
#include "signal/scalar.hpp"

namespace odograph {

RhythmMonitor::RhythmMonitor(const Params& params, double rate_hz)
    : params_(params),
      factor_(samples_in(1.0 / params.rate_hz, rate_hz)),
      period_s_(factor_ / rate_hz),
      sums_(3, samples_in(params.window_s, 1.0 / period_s_)) {}

void RhythmMonitor::push(const ImuSample* samples, std::size_t count) {
    const double share = 1.0 / factor_;
    for (const ImuSample* const end = samples + count; samples != end;) {
        if (summed_ == 0 && filled_ == 0) open_.start_s = samples->t_s;
        const auto part = std::min<std::ptrdiff_t>(end - samples, factor_ - summed_);
        double* const sum = sums_.col(filled_).data();
        if (summed_ == 0) std::fill_n(sum, 3, 0.0);
        add_acc(sum, samples, part);
        samples += part;
        summed_ += static_cast<int>(part);
        if (summed_ < factor_) break;
        summed_ = 0;
        open_.end_s = samples[-1].t_s + share * period_s_;
        if (++filled_ == sums_.cols()) flush();
    }
}

void RhythmMonitor::flush() {
    if (filled_ > 0 && open_.end_s - open_.start_s >= params_.min_window_s && is_rhythmic()) {
        // Rounding must not part two windows that follow each other.
        if (!windows.empty() && open_.start_s - windows.back().end_s < period_s_) {
            open_.start_s = windows.back().end_s;
        }
        windows.push_back(open_);
    }
    forget_after(kInfinity);
}

void RhythmMonitor::forget_after(double t_s) {
    while (!windows.empty() && windows.back().end_s > t_s) windows.pop_back();
    filled_ = 0;
    summed_ = 0;
}

bool RhythmMonitor::is_rhythmic() {
    const Eigen::Index size = 3 * filled_;
    Eigen::Map<Eigen::Matrix3Xd> readings(sums_.data(), 3, filled_);
    readings.colwise() -= Eigen::Vector3d(readings.rowwise().mean());
    const Eigen::Map<const Eigen::VectorXd> all(sums_.data(), size);
    double early = all.squaredNorm();
    if (3.0 * early < square(factor_ * params_.min_sd_mps2) * static_cast<double>(size))
        return false;
    double late = early;
    bool has_fallen = false;
    const auto longest = std::min<Eigen::Index>(samples_in(params_.max_period_s, 1.0 / period_s_),
                                                readings.cols() * 3 / 5);
    for (Eigen::Index lag = 1; lag <= longest; ++lag) {
        early -= readings.col(readings.cols() - lag).squaredNorm();
        late -= readings.col(lag - 1).squaredNorm();
        const double product = all.head(size - 3 * lag).dot(all.tail(size - 3 * lag));
        has_fallen |= product < 0.0;
        if (has_fallen && static_cast<double>(lag) * period_s_ >= params_.min_period_s &&
            product > params_.min_correlation * 0.5 * (early + late)) {
            return true;
        }
    }
    return false;
}

}  // namespace odograph
