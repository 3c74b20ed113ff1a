#pragma once

#include <deque>

#include "compiler/chain/successors.h"

namespace mkc {

/// Moves that are written in .mkc. Each thread drafts them on its own copy of the interpreter.
class InterpretedSuccessors : public Successors {
 public:
  bool prepare_drafts(unsigned workers) final;
  bool draft(unsigned worker, Vertex state, Drafts& drafts) final;

 protected:
  using Successors::Successors;

  /// Whether a copy can run `code`: neither it nor a function that it calls holds a formula or a label.
  bool can_copy_run(const Code& code) const;
  /// Throws unless `target` is a state that any thread can pack.
  static void add_target(const Value& target, Drafts& drafts);
  /// Does the work of `draft`, or throws.
  virtual void draft_with(Interpreter& copy, const Value& state, Drafts& drafts) const = 0;

  bool can_draft_ = false;

 private:
  struct Copy {
    Copy(const Interpreter& original, const Budget& limits)
        : budget(limits), formulas(budget), interpreter(original, formulas, budget) {}

    Budget budget;
    Formulas formulas;
    Interpreter interpreter;
  };

  std::deque<Copy> copies_;
};

}  // namespace mkc
