#include "navigation/moves.hpp"

#include <algorithm>
#include <utility>

namespace odograph {

void MoveSequence::push(MappedFix fix) {
    if (fix.t_s < now_s_) {
        fix.accuracy_m = std::hypot(fix.accuracy_m, speed_mps_ * (now_s_ - fix.t_s));
        fix.t_s = now_s_;
    }
    const auto is_earlier = [](const MappedFix& a, const MappedFix& b) { return a.t_s < b.t_s; };
    fixes_.insert(std::upper_bound(fixes_.begin(), fixes_.end(), fix, is_earlier), fix);
}

MappedFix MoveSequence::take_fix() {
    MappedFix fix = fixes_.front();
    fixes_.pop_front();
    fix.walked_m = walked_m_;
    return fix;
}

void MoveSequence::absorb_hole(double until_s) {
    Hole& hole = holes_.front();
    const bool whole = hole.end_s <= until_s;
    const double length_s = hole.end_s - hole.start_s;
    const double share = whole ? 1.0 : (until_s - hole.start_s) / length_s;
    unseen_s_ += share * length_s;
    unseen_walking_s_ += share * hole.walking_s;
    hole = {until_s, hole.end_s, (1.0 - share) * hole.walking_s};
    if (whole) holes_.pop_front();
}

Move MoveSequence::with_holes(Move move) {
    while (!holes_.empty() && holes_.front().start_s < move.end_s) absorb_hole(move.end_s);
    move.unseen_s = std::exchange(unseen_s_, 0.0);
    move.unseen_walking_s = std::exchange(unseen_walking_s_, 0.0);
    walked_m_ += move.length_m + speed_mps_ * move.unseen_walking_s;
    now_s_ = move.end_s;
    return move;
}

std::int64_t MoveSequence::drop_fixes_outside(double first_s, double last_s) {
    const std::size_t before = fixes_.size();
    while (!fixes_.empty() && fixes_.front().t_s < first_s) fixes_.pop_front();
    while (!fixes_.empty() && fixes_.back().t_s > last_s) fixes_.pop_back();
    return static_cast<std::int64_t>(before - fixes_.size());
}

void MoveSequence::keep(Archive& archive) {
    constexpr double kFurthest = 1e9;
    archive.time("last_move_s", now_s_);
    // The holes that wait are stored as one, which the next move takes.
    double unseen_s = unseen_s_;
    double walking_s = unseen_walking_s_;
    for (const Hole& hole : holes_) {
        unseen_s += hole.end_s - hole.start_s;
        walking_s += hole.walking_s;
    }
    archive.total("unseen_s", archive.restores() ? unseen_s_ : unseen_s);
    archive.total("unseen_walking_s", archive.restores() ? unseen_walking_s_ : walking_s);
    archive.list("waiting_fixes", fixes_.size(), [this](Archive& item, std::size_t i) {
        MappedFix fix = item.restores() ? MappedFix{} : fixes_[i];
        std::array<double, 2> place = {fix.place_m.real(), fix.place_m.imag()};
        item.time("t_s", fix.t_s);
        item.vector("place", place, kFurthest);
        item.number("accuracy_m", fix.accuracy_m, 1.0 / kFurthest, kFurthest);
        if (std::isinf(fix.t_s)) item.refuse("t_s", "needs a time");
        if (item.restores()) push({fix.t_s, {place[0], place[1]}, fix.accuracy_m});
    });
}

}  // namespace odograph
