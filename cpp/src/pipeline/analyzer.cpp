#include "odograph/pipeline/analyzer.hpp"

#include "pipeline/analysis.hpp"

namespace odograph {

Analyzer::Analyzer(const Options& options, bool refine)
    : analysis_(std::make_unique<Analysis>(options, refine)) {}
Analyzer::Analyzer(Analyzer&&) noexcept = default;
Analyzer& Analyzer::operator=(Analyzer&&) noexcept = default;
Analyzer::~Analyzer() = default;

void Analyzer::push(const ImuBlock& block) { analysis_->push(block); }
void Analyzer::push_gps(const std::vector<GpsFix>& fixes) { analysis_->push_gps(fixes); }
void Analyzer::push_fixes(const std::vector<LocalFix>& fixes) { analysis_->push_fixes(fixes); }
Walk Analyzer::finish() { return analysis_->finish(); }

}  // namespace odograph
