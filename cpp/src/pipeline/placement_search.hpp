#pragma once

#include <memory>

#include "input/corrector.hpp"
#include "pipeline/placement_judge.hpp"
#include "pipeline/still_rows.hpp"

namespace odograph {

/// The PlacementFinder's implementation. It corrects the samples as an analysis would, and hands
/// them to the judge in blocks of one size, so that the answer does not depend on how they came.
/// It leaves out all but the start of a long rest, which also ends a block.
class PlacementSearch : private Corrector::Sink {
public:
    /// Without a model, the classifier uses the shipped one.
    PlacementSearch(const Options& options, std::optional<Placement> stated,
                    const Model* model = nullptr)
        : judge_(options, {}, model), stated_(stated) {}

    /// Begins a recording. Several of one placement may follow each other.
    void begin(double rate_hz, bool has_gyroscope);
    /// Returns whether it has seen enough.
    bool push(const ImuBlock& block);
    /// Ends the recording. Returns whether it has seen enough.
    bool end();
    bool saw_walking() const { return judge_.saw_walking(); }
    PlacementChoice choice() const { return stated_ ? judge_.check(*stated_) : judge_.choose(); }

private:
    void take_rows(const ImuBlock& rows) override;
    double change_correction(const Correction&, double) override { return kInfinity; }
    void judge(std::size_t count);
    void judge_all();

    PlacementJudge judge_;
    std::optional<Placement> stated_;
    std::unique_ptr<Corrector> corrector_;
    double rate_hz_ = 0.0;
    bool has_gyroscope_ = false;
    RowBuffer rows_;
    StillRows still_{0};
    bool is_skipping_ = false;
    std::size_t searched_rows_ = 0;
    bool has_enough_ = false;
};

}  // namespace odograph
