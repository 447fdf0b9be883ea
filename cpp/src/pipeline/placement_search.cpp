#include "pipeline/placement_search.hpp"

#include <algorithm>

#include "odograph/error.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

constexpr std::size_t kJudgedRows = 65536;
/// The rows are corrected in parts of this many, so that the search can end soon after a block.
constexpr std::size_t kSearchedRows = 4096;
/// A stated placement is only checked, so the search for walking ends after this many rows.
constexpr std::size_t kCheckedRows = 4 * kJudgedRows;
/// So much of a rest is enough to show the units.
constexpr double kSearchedRest_s = 60.0;

}  // namespace

void PlacementSearch::begin(double rate_hz, bool has_gyroscope) {
    end();
    rate_hz_ = rate_hz;
    has_gyroscope_ = has_gyroscope;
    corrector_ = std::make_unique<Corrector>(Corrector::Params{}, rate_hz, has_gyroscope, true);
    still_ = StillRows(static_cast<std::size_t>(samples_in(kSearchedRest_s, rate_hz)));
    is_skipping_ = false;
    rows_.reserve(2 * kJudgedRows);
}

bool PlacementSearch::push(const ImuBlock& block) {
    if (!corrector_) throw InputError("the search for the placement is over: begin a new one");
    if (block.size > 0 && (block.acc == nullptr || (block.gyr != nullptr) != has_gyroscope_)) {
        throw InputError(
            "every block needs the accelerometer, and the gyroscope just if the options say that "
            "there is one");
    }
    for (std::size_t first = 0; first < block.size && !has_enough_;) {
        const std::size_t most =
            stated_ ? std::min(kSearchedRows, kCheckedRows - searched_rows_) : kSearchedRows;
        const auto [size, is_deep] =
            still_.take(rows_of(block, first, std::min(first + most, block.size)));
        ImuBlock part = rows_of(block, first, first + size);
        part.mag = nullptr;
        first += size;
        searched_rows_ += size;
        if (!is_deep) corrector_->push(part, *this);
        while (rows_.size() >= kJudgedRows && !has_enough_) judge(kJudgedRows);
        const bool is_last = stated_ && searched_rows_ == kCheckedRows;
        if (is_last || (is_deep && !is_skipping_)) judge_all();
        is_skipping_ = is_deep;
        has_enough_ |= is_last;
    }
    return has_enough_;
}

bool PlacementSearch::end() {
    if (corrector_) judge_all();
    corrector_.reset();
    rows_ = {};
    return has_enough_;
}

void PlacementSearch::take_rows(const ImuBlock& rows) {
    rows_.append(rows);
    if (has_gyroscope_) rows_.gyr.resize(rows_.acc.size(), 0.0);
}

void PlacementSearch::judge_all() {
    if (!has_enough_) corrector_->flush(*this);
    while (rows_.size() > 0 && !has_enough_) judge(std::min(rows_.size(), kJudgedRows));
}

void PlacementSearch::judge(std::size_t count) {
    ImuBlock block = rows_of(rows_.block(), 0, count);
    const CorrectionFinder& finder = corrector_->finder();
    const bool never_read = finder.correction().drop_gyr && std::isinf(finder.regime_start_s());
    if (never_read) block.gyr = nullptr;
    has_enough_ = judge_.push(block, rate_hz_);
    rows_.drop_first(count);
}

}  // namespace odograph
