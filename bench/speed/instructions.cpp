// Analyses a file of doubles at 100 Hz, for instructions.py: all rows of acc, then those of gyr.
//
//     instructions FILE PLACEMENT
#include <filesystem>
#include <fstream>
#include <iostream>

#include "odograph/pipeline/analyzer.hpp"

int main(int count, char** words) {
    if (count != 3) return 2;
    const auto bytes = std::filesystem::file_size(words[1]);
    // Not a vector, as its zeros would be counted.
    const std::unique_ptr<double[]> values(new double[bytes / sizeof(double)]);
    std::ifstream(words[1], std::ios::binary)
        .read(reinterpret_cast<char*>(values.get()), static_cast<std::streamsize>(bytes));
    const std::size_t rows = bytes / sizeof(double) / 6;

    odograph::Options options;
    options.placement = odograph::placement_named(words[2]);
    options.rate_hz = 100.0;
    odograph::Analyzer analyzer(options);
    analyzer.push({rows, values.get(), values.get() + 3 * rows});
    std::cout << analyzer.finish().steps.size() << '\n';
}
