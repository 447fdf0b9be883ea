#pragma once

#include <Eigen/Core>
#include <complex>

#include "navigation/moves.hpp"

namespace odograph {

/// An extended Kalman filter, once per move, over position, heading and scale, heading drift, the
/// receiver's correlated error, and the length error that all steps share. Heading and scale are
/// one complex gain from steps to the map, which keeps the filter linear while the heading is still
/// unknown. It serves GPS, fixes in a local frame, and dead reckoning without any. Equations:
/// docs/methods/gps.md.
class GpsFilter {
public:
    /// The defaults suit GPS.
    struct Params {
        double heading_walk = 0.014;  ///< Random walk of the heading with a gyroscope, in rad/√s.
        double turn_error = 0.07;     ///< Added SD of the heading, as a share of each turn.
        /// Random walk of the heading with neither gyroscope nor compass, in rad/√s.
        double unaided_walk = 0.2;
        double drift_sigma_radps = 1e-6;  ///< Prior SD of the drift rate.
        double drift_walk = 1.5e-4;       ///< Random walk of the drift rate, in rad/s/√s.
        double scale_walk = 0.002;        ///< Random walk of the step-length scale, per √s.
        /// The heading drifts and wanders for this share of the time between steps.
        double rest_share = 1.0;
        /// Added SD of heading (in rad) and scale where the motion changes.
        double gait_change_sigma = 0.05;
        /// SD of each step's independent error, as a share of its length.
        double step_share = 0.1;
        /// The factor on the two SDs that a step states for its length.
        double stated_share = 0.0;
        /// A step's stated slip of the heading counts if it is larger than this.
        double min_slip_rad = 1e3;
        /// SD of the rate of turn while the signal is missing or the heading slips.
        double unseen_turn_radps = 0.5;
        /// A turn may also go unseen in this share of the walking that a gap costs beyond its
        /// length.
        double edge_turn_share = 0.35;
        double unseen_speed_mps = 1.4;  ///< The speed of the walking that a hole may have cost.
        /// The gain's variance grows no further than this, as a heading is at worst unknown.
        double max_gain_variance = 4.0;
        double error_share = 0.6;  ///< SD of a fix's white error, as a share of its accuracy.
        /// SD of a fix's Gauss-Markov error, as a share of its accuracy.
        double correlated_share = 0.6;
        double correlation_time_s = 60.0;  ///< Correlation time of the Gauss-Markov error.
        /// Fixes and steps whose distances differ by a larger factor give no heading.
        double max_scale = 2.2;
        double locked_rad = 0.25;  ///< The heading counts as found once its SD is below this.
    };
    static constexpr int kSize = 8;
    using Vector = Eigen::Matrix<double, kSize, 1>;
    using Matrix = Eigen::Matrix<double, kSize, kSize>;
    using Jacobian = Eigen::Matrix<double, 2, kSize>;
    struct State {
        Vector mean;
        Matrix covariance;

        std::complex<double> position_m() const;
        /// The root of the summed variances of x and y.
        double position_sigma_m() const;
        /// Takes a step's displacement to the map.
        std::complex<double> gain() const;
    };
    struct Innovation {
        Jacobian jacobian;
        Eigen::Vector2d value;
        Eigen::Matrix2d information;  ///< The inverse of the innovation covariance.

        double squared_mahalanobis() const { return value.dot(information * value); }
    };

    /// One of the three ways to begin must follow.
    GpsFilter(const Params& params, bool has_heading)
        : params_(params), has_heading_(has_heading), state_{Vector::Zero(), Matrix::Zero()} {}

    /// Begins with all unknown. `near_m` need only be within a kilometre or so of the position.
    /// Until fixes show the gain, it is taken to be `gain`.
    void begin_unknown(std::complex<double> near_m, std::complex<double> gain);
    /// Begins at a known place, with an unknown heading.
    void begin_at(std::complex<double> place_m, double sigma_m);
    /// Begins at a known place, with the steps' courses counted from the map's x.
    void begin_facing(std::complex<double> place_m, double sigma_m, double heading_sigma_rad);

    const State& state() const { return state_; }
    /// Whether the heading has ever been known.
    bool oriented() const { return oriented_; }

    /// Moves to the end of `move`.
    void predict(const Move& move);
    /// The state transition matrix of the latest move.
    Matrix transition() const;
    /// For a fix taken during the latest move.
    Innovation innovation(const MappedFix& fix) const;
    void update(const Innovation& innovation);
    /// Gives up the position, heading and scale, so that the next fixes determine them anew.
    void reset(const Innovation& innovation);

    void keep(Archive& archive);

private:
    /// The blocks in which the transition matrix differs from the identity.
    struct Transition {
        Eigen::Matrix2d position_per_gain = Eigen::Matrix2d::Zero();
        Eigen::Vector2d position_per_length_error = Eigen::Vector2d::Zero();
        Eigen::Matrix2d gain_per_gain = Eigen::Matrix2d::Identity();
        Eigen::Vector2d gain_per_drift = Eigen::Vector2d::Zero();
        double decay = 1.0;

        /// Multiplies a matrix from the right by the transposed transition matrix.
        void apply_to_columns(Matrix& matrix) const;
    };

    /// The variance of the turn that the steps have missed before a move.
    double unseen_turn_variance(const Move& move, double pause_s) const;
    void add_gain_noise(double along, double across);
    Innovation innovation_of(const Jacobian& jacobian, const Eigen::Vector2d& value,
                             double variance) const;
    void measurement_update(const Innovation& innovation);
    void try_to_lock();

    Params params_;
    bool has_heading_;
    State state_;
    Transition transition_;
    bool locked_ = false;
    bool oriented_ = false;
    Move move_{-kInfinity, -kInfinity};  ///< The latest move.
    double course_rad_ = kNan;           ///< The course of the latest step.
    Motion motion_ = Motion::walk;       ///< The motion of the latest step.
};

}  // namespace odograph
