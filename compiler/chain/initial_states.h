#pragma once

#include <functional>
#include <span>

#include "compiler/program/interpreter.h"
#include "compiler/program/network.h"

namespace mkc {

/// Calls `visit` with each state that satisfies `network.initial`.
void for_each_initial_state(const Network& network, Interpreter& interpreter, Budget& budget,
                            const std::function<void(std::span<const std::int64_t>)>& visit);

}  // namespace mkc
