#include "odograph/learn/viterbi.hpp"

#include <algorithm>
#include <cmath>

#include "odograph/constants.hpp"
#include "odograph/error.hpp"

namespace odograph {

Viterbi::Viterbi(const Eigen::VectorXd& start, const Rows& transitions, std::size_t depth)
    : depth_(std::max<std::size_t>(depth, 1)) {
    const Eigen::Index states = start.size();
    if (states == 0 || transitions.rows() != states || transitions.cols() != states) {
        throw InputError("the transitions need one row and one column for each state");
    }
    const auto logarithm = [](double p) { return p > 0.0 ? std::log(p) : -kInfinity; };
    log_start_ = start.unaryExpr(logarithm);
    log_arrivals_ = transitions.transpose().unaryExpr(logarithm);
    came_from_.resize(depth_ * static_cast<std::size_t>(states));
    scores_ = next_scores_ = log_start_;
}

Viterbi Viterbi::from_logs(const Eigen::VectorXd& log_start, const Rows& log_transitions,
                           std::size_t depth) {
    Viterbi viterbi(log_start, log_transitions, depth);
    viterbi.log_start_ = log_start;
    viterbi.log_arrivals_ = log_transitions.transpose();
    return viterbi;
}

void Viterbi::push(const double* log_likelihoods) {
    const auto states = static_cast<int>(scores_.size());
    int* came_from =
        &came_from_[static_cast<std::size_t>(frames_ % depth_) * static_cast<std::size_t>(states)];
    best_ = 0;
    for (int to = 0; to < states; ++to) {
        double score = frames_ == 0 ? log_start_[to] : -kInfinity;
        int source = to;
        for (int from = 0; frames_ > 0 && from < states; ++from) {
            const double candidate = scores_[from] + log_arrivals_(to, from);
            source = candidate > score ? from : source;
            score = std::max(score, candidate);
        }
        came_from[to] = source;
        next_scores_[to] = score + log_likelihoods[to];
        if (next_scores_[to] > next_scores_[best_]) best_ = to;
    }
    // Scores are kept relative to the best, so that they stay precise for ever.
    const double gain = next_scores_[best_];
    log_probability_ += gain;
    scores_ = next_scores_.array() - (std::isfinite(gain) ? gain : 0.0);
    if (!std::isfinite(gain)) scores_.setZero();
    ++frames_;
}

int Viterbi::before(int state, std::size_t lag) const {
    if (lag >= depth_ || lag + 1 >= frames_) return state;
    const auto slot = static_cast<std::size_t>((frames_ - 1 - lag) % depth_);
    return came_from_[slot * static_cast<std::size_t>(scores_.size()) +
                      static_cast<std::size_t>(state)];
}

int Viterbi::state(std::size_t lag) const {
    int result = best_;
    for (std::size_t i = 0; i < std::min(lag, depth_); ++i) result = before(result, i);
    return result;
}

void Viterbi::backtrack(std::size_t count, int* states) const {
    int current = best_;
    for (std::size_t lag = 0; lag < count; current = before(current, lag++)) {
        states[count - 1 - lag] = current;
    }
}

void Viterbi::reset() {
    frames_ = 0;
    best_ = 0;
    log_probability_ = 0.0;
}

}  // namespace odograph
