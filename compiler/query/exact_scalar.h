#pragma once

#include "compiler/analysis/scalar.h"
#include "compiler/query/answer_value.h"
#include "compiler/query/chain_instance.h"

namespace mkc {

/// A clause that says where a formula in time holds, unless that is the whole domain.
std::optional<std::string> proviso_of(const ClosedForm& value, ChainInstance& instance);

/// A finite, exact answer as it is shown. If it holds only for most values of the parameters, `notes` gets a
/// clause that says so. Throws NoValue.
Scalar exact_scalar(const AnswerValue& answer, ChainInstance& instance, std::vector<std::string>& notes);

}  // namespace mkc
