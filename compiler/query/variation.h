#pragma once

#include <deque>

#include "compiler/query/estimate.h"
#include "compiler/query/setting.h"

namespace mkc {

/// The settings of an inquiry. The first is that of its subject.
class SettingPool {
 public:
  SettingPool(const Subject& subject, bool in_floats) : subject_(subject) {
    all_.emplace_back(subject, in_floats);
  }

  Setting& first() { return all_.front(); }
  /// An exact setting like `outer`, in which the declared parameter with this number has no value.
  /// With `frees_sum`, nor have the other terms of an assumed sum that it is in.
  Setting& opened(Setting& outer, std::uint32_t parameter, bool frees_sum);
  Vertex states_built() const;

 private:
  Setting& with(std::vector<Binding> values);

  const Subject& subject_;
  std::deque<Setting> all_;
};

/// One parameter that `diff` or `limit` varies. Each takes an answer in `inner`, and gives one in `outer`.
class Variation {
 public:
  /// Throws InputError at `range` if the parameter cannot vary.
  Variation(Setting& outer, Setting& inner, const std::string& name, const std::vector<std::string>& declared,
            Range range);

  Estimate derivative_of(const Estimate& answer) const;
  Estimate limit_of(const Estimate& answer, const Estimate& point) const;

 private:
  RationalFunction in_outer(const RationalFunction& value) const;
  /// Holds the assumed sum at 1, and comes from above.
  Approach approach_to(const Estimate& point) const;
  /// The part of the domain where the parameter is very near `point`.
  Domain neighbourhood(const Estimate& point) const;
  /// On the values of the other parameters for which the limit can be taken, or 0.
  int sign_of_pole(const LeadingTerm& term, Approach approach) const;

  Setting& inner_;
  const std::string& name_;
  Range range_;
  const FieldPointer& field_;
  FactorId variable_;
  RationalFunction total_ = 1;            ///< The assumed sum, if the parameter is in it.
  std::vector<RationalFunction> images_;  ///< Of the variables of `field_`. Empty if the settings are one.
};

}  // namespace mkc
