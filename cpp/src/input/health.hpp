#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "input/fault_spans.hpp"
#include "odograph/signal/imu_sample.hpp"

namespace odograph {

/// Watches raw samples for clipping at the sensor's range, and for a sensor that has frozen.
class HealthMonitor {
public:
    struct Params {
        /// No accelerometer clips below this: ±2 g, less its tolerance.
        double min_acc_range_mps2 = 18.5;
        /// No gyroscope clips below this: ±125 deg/s, less its tolerance.
        double min_gyr_range_radps = 2.0;
        double clip_entry = 0.01;  ///< A clipped peak is entered by a jump of this share or more.
        int clip_repeats = 3;      ///< Chance does not explain so many repeats of the extreme.
        double frozen_s = 0.25;    ///< A reading that shows motion is frozen after this long.
        /// A reading at rest, or that of one sensor of two, is frozen after this long.
        double frozen_rest_s = 1.0;
        double rest_acc_mps2 = 1.5;     ///< A reading at rest is this near gravity.
        double rest_gyr_radps = 0.15;   ///< A reading at rest turns no faster than this.
        double noise_mps2 = 0.005;      ///< A noisy sensor changes by more between samples.
        double ideal_mps2 = 0.004;      ///< Simulated rest is this near standard gravity.
        double motion_acc_mps2 = 3.0;   ///< The gyroscope cannot miss this much acceleration.
        double motion_gyr_radps = 1.0;  ///< The accelerometer cannot miss this much turning.
        double calm_mps2 = 1.0;         ///< No axis of a sensor at rest changes by more than this.
        /// An accelerometer alone that repeats itself after resting for this long has gone to sleep
        /// to save power, as an ActiGraph does. That is rest.
        double calm_s = 1.0;
    };

    /// Unless it `needs_gyroscope`, a sample with a sound accelerometer is signal.
    HealthMonitor(const Params& params, bool has_gyroscope, bool needs_gyroscope = true);

    /// Takes a finite sample. Returns false while the sensor is frozen: the sample is then no
    /// signal.
    bool push(const ImuSample& sample) {
        const bool acc_repeats = sample.acc == last_.acc;
        const bool gyr_repeats = has_gyroscope_ && sample.gyr == last_.gyr;
        bool alive = true;
        if (acc_repeats || gyr_repeats) {
            alive = judge_repeat(sample, acc_repeats, gyr_repeats);
        } else {
            repeating_ = frozen_ = false;
            acc_before_ = last_.acc;
        }
        if (!has_gyroscope_) note_calm(sample.acc, sample.t_s);
        if (!acc_repeats && acc_range_.reached_by(sample.acc)) {
            acc_range_.note(sample.acc, last_.acc, sample.t_s, params_);
        }
        if (!gyr_repeats && gyr_range_.reached_by(sample.gyr)) {
            gyr_range_.note(sample.gyr, last_.gyr, sample.t_s, params_);
        }
        // Loggers write zeros for a sample that they did not get. A free fall begins less abruptly.
        const bool is_missing =
            sample.acc.x() == 0.0 && sample.acc.isZero(0.0) &&
            (last_.acc.norm() > 0.5 * kGravity || (has_gyroscope_ && sample.gyr.isZero(0.0)));
        last_.t_s = sample.t_s;
        last_.acc = sample.acc;
        last_.gyr = sample.gyr;
        return alive && !is_missing;
    }

    /// Takes the rows from `first` on as long as they show nothing of note, and returns where that
    /// ends. The block has stamps, and its row before `first` was pushed last.
    std::size_t pass_plain(const ImuBlock& block, std::size_t first);

    /// The readings have another correction from now on. Faults that began after `since_s` were
    /// seen in the wrong units, and are forgotten.
    void restart(bool has_gyroscope, double since_s);

    /// Whether the gyroscope of a sample that was just found to be signal is frozen.
    bool gyroscope_is_out() const { return frozen_; }
    /// The time whose samples were no signal.
    double frozen_s() const {
        return frozen_spans_.total_s + (needs_gyroscope_ ? gyr_out_spans_.total_s : 0.0);
    }
    /// How many spans that time has.
    std::int64_t frozen_count() const {
        return frozen_spans_.count + (needs_gyroscope_ ? gyr_out_spans_.count : 0);
    }
    std::int64_t clipped_rows() const { return acc_range_.clipped_rows + gyr_range_.clipped_rows; }
    std::vector<Warning> warnings() const;

private:
    /// The extremes of one sensor's axes, and how often they were held.
    struct Range {
        explicit Range(double least);
        void restart(double since_s);
        bool reached_by(const Eigen::Vector3d& value) const {
            return value.squaredNorm() >= least_squared &&
                   (value - high).cwiseMax(low - value).maxCoeff() >= 0.0;
        }
        void note(const Eigen::Vector3d& value, const Eigen::Vector3d& before, double t_s,
                  const Params& params);

        struct Extreme {
            bool abrupt = false;
            int repeats = 0;
            double first_s = 0.0;
        };
        double least_squared;
        Eigen::Vector3d high;
        Eigen::Vector3d low;
        std::array<Extreme, 6> extremes;
        double clipped_at = 0.0;  ///< Zero until it has clipped.
        FaultSpans clipping;      ///< From the first clipped row to the last.
        std::int64_t clipped_rows = 0;
    };

    /// One sensor's unchanged reading, and what the other did meanwhile.
    struct Hold {
        bool on = false;
        double since_s = 0.0;
        Eigen::Vector3d other = Eigen::Vector3d::Zero();
        bool contradicted = false;
    };

    void note_calm(const Eigen::Vector3d& acc, double t_s) {
        if ((acc - calm_acc_).cwiseAbs().maxCoeff() <= params_.calm_mps2) return;
        calm_acc_ = acc;
        moved_s_ = t_s;
    }
    bool judge_repeat(const ImuSample& sample, bool acc_repeats, bool gyr_repeats);
    bool shows_motion(const ImuSample& sample) const;
    bool both_frozen(const ImuSample& sample) const;

    Params params_;
    bool has_gyroscope_;
    bool needs_gyroscope_;
    ImuSample last_;
    Eigen::Vector3d acc_before_ = Eigen::Vector3d::Constant(kNan);  ///< The last that differed.
    Range acc_range_;
    Range gyr_range_;

    bool repeating_ = false;
    bool frozen_ = false;
    bool out_of_noise_ = false;  ///< The repeats began amid signal that never repeats.
    double last_repeat_s_ = -kInfinity;
    Eigen::Vector3d calm_acc_ = Eigen::Vector3d::Zero();  ///< The reading at `moved_s_`.
    double moved_s_ = -kInfinity;  ///< Since then the readings have stayed near `calm_acc_`.
    Hold acc_hold_;
    Hold gyr_hold_;
    FaultSpans frozen_spans_;
    FaultSpans gyr_out_spans_;   ///< The gyroscope alone is frozen, or reads zero.
    bool gyr_was_zero_ = false;  ///< It read zero in the first of those spans.
};

}  // namespace odograph
