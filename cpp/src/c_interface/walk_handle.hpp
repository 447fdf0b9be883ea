#pragma once

#include "odograph/pipeline/walk.hpp"

struct odograph_walk : odograph::Walk {
    odograph_walk(Walk&& walk, odograph::Placement used) : Walk(std::move(walk)), placement(used) {}

    odograph::Placement placement;
};
