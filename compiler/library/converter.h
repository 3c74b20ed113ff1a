#pragma once

#include <ginac/ginac.h>

#include <map>
#include <string>

#include "compiler/analysis/scalar.h"
#include "runtime/algebra/formula_printer.h"

namespace mkc {

/// Makes GiNaC's expressions. Its own parser takes only ASCII names, and knows some, such as `I` and `Pi`, as
/// constants.
class GinacConverter {
 public:
  explicit GinacConverter(std::map<std::string, GiNaC::symbol> symbols) : symbols_(std::move(symbols)) {}

  GiNaC::ex operator()(const Scalar& value);

  const GiNaC::symbol infinity{"inf", "\\infty"};

 private:
  GiNaC::ex convert(const FormulaPart& part);

  std::map<std::string, GiNaC::symbol> symbols_;  ///< A bound name joins them.
  FormulaGraph graph_;
  FormulaPrinter printer_;
  GiNaC::exvector values_;
};

}  // namespace mkc
