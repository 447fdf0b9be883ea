#pragma once

#include <cstdint>
#include <vector>

#include "odograph/signal/rows.hpp"

namespace odograph {

/// The likeliest states of a Markov chain, in the log domain (Andersson 2012, section 4.3.2).
class Viterbi {
public:
    /// `start` and the rows of `transitions` are probabilities. Backtracking reaches `depth`
    /// frames into the past, which bounds the memory.
    Viterbi(const Eigen::VectorXd& start, const Rows& transitions, std::size_t depth);
    /// The same from the logarithms of those probabilities.
    static Viterbi from_logs(const Eigen::VectorXd& log_start, const Rows& log_transitions,
                             std::size_t depth);

    /// Takes the log-likelihood of one frame under each state.
    void push(const double* log_likelihoods);
    /// The state `lag` frames ago on the best path so far, or as far back as is kept.
    int state(std::size_t lag = 0) const;
    /// The latest `count` states of that path, oldest first.
    void backtrack(std::size_t count, int* states) const;
    /// The joint log-probability of the best path and its frames.
    double log_probability() const { return log_probability_; }
    void reset();

private:
    int before(int state, std::size_t lag) const;

    Eigen::VectorXd log_start_;
    Rows log_arrivals_;  ///< Row j holds the log-probabilities of the transitions into state j.
    std::size_t depth_;
    std::vector<int> came_from_;
    Eigen::VectorXd scores_;
    Eigen::VectorXd next_scores_;
    std::uint64_t frames_ = 0;
    int best_ = 0;
    double log_probability_ = 0.0;
};

}  // namespace odograph
