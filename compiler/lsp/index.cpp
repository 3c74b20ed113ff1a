#include "compiler/lsp/index.h"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "compiler/lsp/glossary.h"
#include "compiler/lsp/scopes.h"
#include "runtime/support/text.h"

namespace mkc::lsp {
namespace {

using Table = std::unordered_map<std::string_view, std::uint32_t>;

std::optional<std::uint32_t> look_up(const Table& table, std::string_view name) {
  const auto found = table.find(name);
  return found != table.end() ? std::optional(found->second) : std::nullopt;
}

Role role_declared_by(const StatementScopes& statement, std::size_t name) {
  switch (*statement.keyword()) {
    case Keyword::Const: return Role::Constant;
    case Keyword::Def:
      return statement.text(statement.after_reference(name)) == "(" ? Role::Function : Role::Expression;
    case Keyword::State: return Role::CurrentState;
    case Keyword::Query: return Role::Query;
    case Keyword::Param: return Role::Parameter;
    case Keyword::Generators: return Role::Generator;
    default: return Role::State;
  }
}

class Indexer {
 public:
  Indexer(const Source& source, Index& index) : source_(source), index_(index) {
    std::vector<StatementScopes> statements;
    for (std::vector<Token>& tokens : cut_into_statements(source, index.tokens))
      statements.emplace_back(source, std::move(tokens));
    find_stems(statements);
    for (const StatementScopes& statement : statements) {
      statement_ = &statement;
      locals_.clear();
      for (token_ = 0; token_ < statement.tokens().size(); ++token_) {
        if (statement.site(token_) > Site::Opening) read_name();
        if (statement.tokens()[token_].kind == TokenKind::Label) read_label();
      }
    }
  }

 private:
  /// Bytes of the current token.
  struct Piece {
    std::size_t begin;
    std::size_t end;
  };

  /// A name with subscripts is the stem of a family, unless it is a local or may be a list.
  void find_stems(const std::vector<StatementScopes>& statements) {
    std::unordered_set<std::string_view> constants;
    for (const StatementScopes& statement : statements) {
      for (std::size_t i = 0; i < statement.tokens().size(); ++i) {
        const Site site = statement.site(i);
        if (site <= Site::Opening) continue;
        const bool may_be_list = site == Site::Value || site == Site::Listed;
        if (statement.text(i + 1) != "[") {
          if (site == Site::Declared && statement.keyword() != Keyword::Param &&
              statement.keyword() != Keyword::Generators)
            constants.insert(statement.text(i));
        } else if (!may_be_list || (!statement.binder_of(i) && !constants.contains(statement.text(i)))) {
          stems_.insert(statement.text(i));
        }
      }
    }
  }

  std::string_view name() const { return statement_->text(token_); }
  std::string_view text(Piece piece) const { return name().substr(piece.begin, piece.end - piece.begin); }
  bool has_subscripts() const { return statement_->text(token_ + 1) == "["; }
  std::optional<Role> role_of(std::optional<std::uint32_t> entity) const {
    return entity ? index_.entities[*entity].role : std::nullopt;
  }

  Range range_of(Piece piece) const {
    const std::uint32_t start = statement_->tokens()[token_].range.begin;
    return {start + static_cast<std::uint32_t>(piece.begin), start + static_cast<std::uint32_t>(piece.end)};
  }

  std::uint32_t add_entity(Range range, std::optional<Role> role, bool is_family) {
    const std::vector<Token>& tokens = statement_->tokens();
    index_.entities.push_back({std::string(source_.text(range)),
                               role,
                               is_family,
                               range,
                               {tokens.front().range.begin, tokens.back().range.end}});
    return static_cast<std::uint32_t>(index_.entities.size() - 1);
  }

  /// The longest stem of a family that `plain` is a member of, or else all of `plain`.
  std::string_view stem_of(std::string_view plain) const {
    for (std::size_t mark = plain.rfind('_'); mark != std::string_view::npos && mark > 0;
         mark = plain.rfind('_', mark - 1)) {
      if (stems_.contains(plain.substr(0, mark))) return plain.substr(0, mark);
    }
    return plain;
  }

  /// What `piece` refers to, and how many of its bytes name that.
  std::optional<std::pair<std::uint32_t, std::size_t>> resolve(Piece piece) const {
    const std::string_view written = text(piece);
    const bool is_indexed = piece.end == name().size() && has_subscripts();
    std::optional<std::uint32_t> entity = is_indexed ? look_up(families_, written) : std::nullopt;
    if (!entity) entity = look_up(singles_, written);
    if (entity) return std::pair(*entity, written.size());
    // `e_1[2]` is a member of `e` even though `e_1` has subscripts.
    for (std::string_view stem = written; stem != stem_of(stem);) {
      stem = stem_of(stem);
      if (const auto family = look_up(families_, stem)) return std::pair(*family, stem.size());
    }
    return {};
  }

  std::string subject_of(Piece piece, std::uint32_t entity) const {
    std::string plain(text(piece));
    if (!index_.entities[entity].is_family || piece.end < name().size() || !has_subscripts()) return plain;
    for (std::size_t i = token_ + 2;; i += 2) {
      const std::string_view subscript = statement_->text(i);
      const std::string_view after = statement_->text(i + 1);
      const bool is_literal = !subscript.empty() &&
                              std::all_of(subscript.begin(), subscript.end(), is_digit) &&
                              (subscript[0] != '0' || subscript.size() == 1);
      if (!is_literal || (after != "," && after != "]")) return index_.entities[entity].name + "[]";
      plain.append("_").append(subscript);
      if (after == "]") return plain;
    }
  }

  /// Records `piece`, whose first `length` bytes name `entity`. The rest may name states, as in `p_sunny`.
  void record(Piece piece, std::uint32_t entity, std::size_t length, bool declares) {
    const bool is_part = piece.end - piece.begin < name().size();
    index_.occurrences.push_back({range_of({piece.begin, piece.begin + length}), entity, declares,
                                  subject_of(piece, entity), is_part});
    for (std::size_t at = piece.begin + length; at < piece.end;) {
      const std::size_t end = state_end(at + 1, piece.end);
      if (end > at + 1) {
        const Piece state{at + 1, end};
        index_.occurrences.push_back(
            {range_of(state), singles_.at(text(state)), false, std::string(text(state))});
      }
      at = std::min(name().find('_', end), piece.end);
    }
  }

  /// Where the longest named state ends that is a whole subscript from `begin` on, or else `begin`.
  std::size_t state_end(std::size_t begin, std::size_t limit) const {
    for (std::size_t end = std::min(limit, begin + longest_); end > begin; --end) {
      const bool is_boundary = end == limit || name()[end] == '_';
      if (is_boundary && role_of(look_up(singles_, text({begin, end}))) == Role::State) return end;
    }
    return begin;
  }

  void declare() {
    const std::string_view stem = has_subscripts() ? name() : stem_of(name());
    const bool is_family = has_subscripts() || stem != name();
    Table& table = is_family ? families_ : singles_;
    if (!table.contains(stem))
      table[stem] = add_entity(range_of({0, stem.size()}), role_declared_by(*statement_, token_), is_family);
    longest_ = std::max(longest_, std::min(name().size(), kLongestLetter));
    record({0, name().size()}, table[stem], stem.size(), true);
  }

  void read_local(std::size_t binder) {
    if (!locals_.contains(binder))
      locals_[binder] = add_entity(statement_->tokens()[binder].range, {}, false);
    record({0, name().size()}, locals_[binder], name().size(), binder == token_);
  }

  /// Whether `piece` is one generator. A subscript is then a number or a named state, so `s_1s_2` is two.
  bool is_letter(Piece piece) const {
    const auto found = resolve(piece);
    if (!found || role_of(found->first) != Role::Generator) return false;
    if (piece.end == name().size() && has_subscripts() && !index_.entities[found->first].is_family)
      return false;
    for (std::size_t at = piece.begin + found->second; at < piece.end;) {
      if (name()[at] != '_') return false;
      std::size_t end = state_end(++at, piece.end);
      if (end == at) {
        if (at < piece.end && name()[at] == 'm') ++at;
        for (end = at; end < piece.end && is_digit(name()[end]);) ++end;
      }
      if (end == at) return false;
      at = end;
    }
    return true;
  }

  /// Reads the name as a product of generators, the longest first. False if it is none.
  bool read_letters() {
    constexpr std::size_t kForSubscripts = 16;
    const std::size_t size = name().size();
    std::vector<std::size_t> ends(size, 0);
    for (std::size_t begin = size; begin-- > 0;) {
      const bool may_be_member = !families_.empty() && name().find('_', begin) <= begin + longest_;
      const std::size_t reach = longest_ + (may_be_member ? kForSubscripts : 0);
      for (std::size_t end = std::min(size, begin + reach); end > begin && ends[begin] == 0; --end) {
        if ((end == size || ends[end] != 0) && is_letter({begin, end})) ends[begin] = end;
      }
    }
    for (std::size_t at = 0; at < size && ends[at] != 0; at = ends[at]) {
      const auto [entity, length] = *resolve({at, ends[at]});
      record({at, ends[at]}, entity, length, false);
    }
    return ends[0] != 0;
  }

  /// `"sunny"` is a use of the state `sunny`, so that renaming it keeps the file's meaning.
  void read_label() {
    const Piece inside{1, name().size() - 1};
    if (const auto state = look_up(singles_, text(inside)); role_of(state) == Role::State)
      index_.occurrences.push_back({range_of(inside), *state, false, std::string(text(inside))});
  }

  void read_name() {
    const Site site = statement_->site(token_);
    if (const auto binder = statement_->binder_of(token_)) return read_local(*binder);
    const bool is_declared = !has_subscripts() && singles_.contains(name());
    if (site == Site::Letters && !is_declared && read_letters()) return;
    const Piece whole{0, name().size()};
    const auto found = resolve(whole);
    const std::optional<Role> role = found ? role_of(found->first) : std::nullopt;
    if (site == Site::Declared || (site == Site::Listed && role != Role::Constant)) return declare();
    const bool is_builtin =
        statement_->text(token_ + 1) == "(" && role != Role::Function && is_built_in(name());
    if (found && !is_builtin) record(whole, found->first, found->second, false);
  }

  static constexpr std::size_t kLongestLetter = 256;

  const Source& source_;
  Index& index_;
  std::unordered_set<std::string_view> stems_;
  Table singles_;
  Table families_;
  std::size_t longest_ = 0;  ///< Of the names declared so far.
  const StatementScopes* statement_ = nullptr;
  std::size_t token_ = 0;
  std::unordered_map<std::size_t, std::uint32_t> locals_;  ///< By the token that introduces them.
};

/// The last of `sorted` that starts at or before `offset`.
template <class Item>
const Item* last_from(const std::vector<Item>& sorted, std::uint32_t offset) {
  const auto next = std::partition_point(sorted.begin(), sorted.end(),
                                         [&](const Item& item) { return item.range.begin <= offset; });
  return next == sorted.begin() ? nullptr : &next[-1];
}

}  // namespace

Index::Index(const Source& source, std::vector<Token> all_tokens) : tokens(std::move(all_tokens)) {
  const Indexer filled(source, *this);
}

const Occurrence* Index::occurrence_at(std::uint32_t offset) const {
  const Occurrence* last = last_from(occurrences, offset);
  if (last == nullptr) return nullptr;
  // The subscripts of `x_1` belong to its stem.
  return offset <= token_at(last->range.begin)->range.end ? last : nullptr;
}

Range Index::first_keyword() const {
  for (const Token& token : tokens) {
    if (token.kind == TokenKind::Keyword) return token.range;
  }
  return {};
}

const Token* Index::token_at(std::uint32_t offset) const {
  const Token* last = last_from(tokens, offset);
  return last != nullptr && offset < last->range.end ? last : nullptr;
}

}  // namespace mkc::lsp
