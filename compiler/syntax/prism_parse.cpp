// The bridge to the PRISM grammar. The blocks of a file are found from its tokens, and ANTLR parses what is
// in them.

#include <fmt/format.h>

#include <algorithm>

#include "PrismLexer.h"
#include "PrismParser.h"
#include "compiler/syntax/prism_tree.h"
#include "compiler/syntax/run_parser.h"
#include "runtime/support/text.h"

namespace mkc::prism {
namespace {

using P = PrismParser;
using Tokens = std::span<const Token>;

static_assert(static_cast<std::size_t>(Form::Where) == P::RuleWhere &&
              static_cast<std::size_t>(Form::Path) == P::RulePath);

bool is_one_of(const Token& token, std::initializer_list<std::size_t> types) {
  return std::ranges::count(types, token.type) > 0;
}

bool bounds_a_unit(const Token& token) {
  return token.type <= P::ENDINIT;
}

std::string prism_expectation(antlr4::Parser& parser) {
  const antlr4::misc::IntervalSet expected = parser.getExpectedTokens();
  const std::size_t rule = parser.getContext()->getRuleIndex();
  if (rule == P::RuleBranch || rule == P::RuleUpdate || rule == P::RuleWrite) {
    if (expected.contains(std::size_t{P::LPAREN}) || expected.contains(std::size_t{P::PRIMED}))
      return "an update such as `(x'=1)`";
  }
  if (expected.contains(std::size_t{P::INTEGER})) return std::string(kValue);
  if (rule == P::RuleInModule && expected.contains(std::size_t{P::NAME}))
    return "a variable, a command or `endmodule`";
  if (rule == P::RuleThreshold) return "`=?` or a bound such as `>=0.5`";
  if (rule == P::RuleEarning) return "`F`, `S`, `C<=t` or `I=t`";
  std::vector<std::string> choices;
  for (const ssize_t type : expected.toList()) {
    const std::string quoted(parser.getVocabulary().getLiteralName(type));
    if (!quoted.empty()) choices.push_back("`" + quoted.substr(1, quoted.size() - 2) + "`");
    if (type == P::NAME || type == P::TEXT)
      choices.emplace_back(type == P::NAME ? "a name" : "a name in quotes");
  }
  return choices.empty() ? "something else" : joined(choices, " or ");
}

class TreeReader {
 public:
  TreeReader(const Source& source, std::uint32_t offset, const Budget& budget, Diagnostics& diagnostics)
      : source_(source),
        offset_(offset),
        budget_(budget),
        diagnostics_(diagnostics),
        parser_(budget, prism_expectation) {
    if (!is_small_enough(source, budget, diagnostics)) return;
    for_each_token<PrismLexer>(source, [&](std::size_t type, Range range) {
      if (type == P::LPAREN && !tokens_.empty() &&
          (is_among(text(tokens_.back()), " min max floor ceil round pow mod log ") ||
           is_among(text(tokens_.back()), kFunctionsOfAnswers)))
        tokens_.back().type = P::FUNCTION;
      tokens_.push_back({TokenKind::Symbol, static_cast<std::uint8_t>(type), range});
      if (type == P::NAME) file_.names.emplace_back(source.text(range));
    });
    mark_words_of_storm();
    rest_ = tokens_;
  }

  File model() && {
    while (!rest_.empty() && !diagnostics_.is_full()) {
      if (rest_[0].type == P::MODULE) {
        read_module();
      } else if (rest_[0].type == P::REWARDS) {
        read_rewards();
      } else if (rest_[0].type == P::INIT) {
        keep_once(file_.initial, "`init` block", read_block(P::ENDINIT, "endinit", &P::inInit));
      } else if (rest_[0].type == P::SYSTEM) {
        if (std::optional<Tree> system = read_block(P::ENDSYSTEM, "endsystem", &P::inSystem))
          file_.systems.push_back(std::move(*system));
      } else if (is_one_of(rest_[0], {P::CHAIN_TYPE, P::OTHER_TYPE}) ||
                 is_among(text(rest_[0]), " smg csg tsg stpg tptg lts ma ctmdp idtmc imdp ")) {
        keep_once(file_.type, "type", leaf(take(1)[0]));
        // The rest may be in another language.
        if (tokens_[tokens_.size() - rest_.size() - 1].type != P::CHAIN_TYPE) break;
      } else {
        read_declaration();
      }
    }
    return std::move(file_);
  }

  File properties() && {
    while (!rest_.empty() && !diagnostics_.is_full()) {
      if (is_one_of(rest_[0], {P::CONST, P::FORMULA, P::LABEL, P::OLD_TYPE, P::SEMICOLON})) {
        read_declaration();
        continue;
      }
      const Tokens unit = take(length_of_property());
      if (std::optional<Tree> property = parsed(unit, &P::property)) {
        property->text =
            on_one_line(std::string(source_.text({unit.front().range.begin, unit.back().range.end})));
        file_.properties.push_back(std::move(*property));
      }
    }
    return std::move(file_);
  }

 private:
  /// Storm's `LRA` and `T` are names, unless they stand where an operator does.
  void mark_words_of_storm() {
    const auto is_at = [&](std::size_t i, std::size_t type) {
      return i < tokens_.size() && tokens_[i].type == type;
    };
    for (std::size_t i = 0; i < tokens_.size(); ++i) {
      const bool opens = (is_at(i + 1, P::EQUALS) && is_at(i + 2, P::QUESTION)) ||
                         (is_at(i + 1, P::ORDER) && is_at(i + 3, P::LBRACKET));
      const bool is_earning = i > 1 && is_at(i - 1, P::LBRACKET) && is_at(i + 1, P::RBRACKET) &&
                              is_one_of(tokens_[i - 2], {P::QUESTION, P::INTEGER, P::DECIMAL});
      if (is_among(text(tokens_[i]), " LRA LRAmin LRAmax ") && (opens || is_earning)) tokens_[i].type = P::S;
      if (is_among(text(tokens_[i]), " T Tmin Tmax ") && opens) tokens_[i].type = P::P;
    }
  }

  std::string_view text(const Token& token) const { return source_.text(token.range); }
  Range placed(Range range) const { return {range.begin + offset_, range.end + offset_}; }
  bool is_next(std::size_t type) const { return !rest_.empty() && rest_[0].type == type; }
  bool starts_line(const Token& token) const {
    return source_.line_of(token.range.begin) > source_.line_of((&token)[-1].range.begin);
  }
  Range here() const {
    const std::uint32_t end = tokens_[tokens_.size() - rest_.size() - 1].range.end;
    return placed({end, end});
  }

  Tokens take(std::size_t count) { return std::exchange(rest_, rest_.subspan(count)).first(count); }

  /// How many tokens come before the next that ends a unit, from the one at `first` on.
  std::size_t length_of_unit(std::size_t first) const {
    return std::find_if(
               rest_.begin() + static_cast<std::ptrdiff_t>(first), rest_.end(),
               [](const Token& token) { return bounds_a_unit(token) || token.type == P::SEMICOLON; }) -
           rest_.begin();
  }

  /// A property needs no semicolon if it is whole and the next starts a line.
  std::size_t length_of_property() const {
    int depth = 0;
    for (std::size_t i = 1; i < rest_.size(); ++i) {
      const Token& last = rest_[i - 1];
      depth += is_one_of(last, {P::LPAREN, P::LBRACKET})   ? 1
               : is_one_of(last, {P::RPAREN, P::RBRACKET}) ? -1
                                                           : 0;
      const bool may_end = depth <= 0 && is_one_of(last, {P::RPAREN, P::RBRACKET, P::NAME, P::INTEGER,
                                                          P::DECIMAL, P::TEXT, P::TRUE, P::FALSE});
      const bool may_start =
          rest_[i].type <= P::TEXT || is_one_of(rest_[i], {P::LPAREN, P::NOT, P::FUNCTION});
      if (rest_[i].type == P::SEMICOLON || (may_end && may_start && starts_line(rest_[i]))) return i;
    }
    return rest_.size();
  }

  Tree leaf(const Token& token) const {
    const std::string_view written = text(token);
    switch (token.type) {
      case P::NAME: return {Form::Name, placed(token.range), std::string(written)};
      case P::PRIMED:
        return {Form::Name, placed(token.range), std::string(written.substr(0, written.size() - 1))};
      case P::TEXT:
        return {Form::Text, placed(token.range), std::string(written.substr(1, written.size() - 2))};
      case P::INTEGER: return {Form::Integer, placed(token.range), std::string(written)};
      default:
        return {token.type == P::DECIMAL ? Form::Decimal : Form::Word, placed(token.range),
                std::string(written)};
    }
  }

  Tree tree_of(const antlr4::ParserRuleContext& context, Tokens unit, std::uint64_t depth) const {
    const auto form = static_cast<Form>(context.getRuleIndex());
    const auto token_at = [&](std::size_t i) { return unit[std::min(i, unit.size() - 1)]; };
    const bool is_passed_over = form >= Form::Path && form <= Form::Atom && context.children.size() == 1;
    budget_.check(Limit::Nesting, depth += is_passed_over ? 0 : 1, "this nests more deeply");
    Tree tree{form, placed({token_at(context.start->getTokenIndex()).range.begin,
                            token_at(context.stop->getTokenIndex()).range.end})};
    for (antlr4::tree::ParseTree* child : context.children) {
      if (!child->children.empty()) {
        tree.children.push_back(tree_of(*static_cast<antlr4::ParserRuleContext*>(child), unit, depth));
      } else if (const antlr4::Token& token = *static_cast<antlr4::tree::TerminalNode*>(child)->getSymbol();
                 token.getType() < P::COMMA || token.getType() > P::RBRACE) {
        tree.children.push_back(leaf(unit[token.getTokenIndex()]));
      }
    }
    return is_passed_over ? std::move(tree.children[0]) : std::move(tree);
  }

  Hint hint_for(Tokens before, const Token* found, std::string_view expected) const {
    const std::string_view word = found != nullptr ? text(*found) : "";
    const std::string_view previous = before.empty() ? "" : text(before.back());
    if (word == "=" && previous == "=") return "compare with a single `=`";
    if (word == "||" || (word == "&" && previous == "&")) return "write `&` for and, and `|` for or";
    if (word == "clock") return "clocks are for timed automata, which mkc does not solve";
    if (found != nullptr && found->type == P::PRIMED)
      return "an update stands in parentheses, as in `0.5 : (x'=1) & (y'=0)`";
    if (found != nullptr && found->type > P::ENDINIT && found->type < P::NAME && expected != "`;`")
      return fmt::format("`{}` is a reserved word", word);
    if (expected == "`:`" && std::ranges::count(before, P::ARROW, &Token::type) > 0)
      return "an update reads `(x'=1)`, with a prime, after `PROBABILITY :` if it has one";
    if (word == "(" && !before.empty() && before.back().type == P::NAME)
      return "the functions are min, max, floor, ceil, round, pow, mod and log";
    return found != nullptr && !before.empty() && starts_line(*found) ? "the line before may lack a `;`" : "";
  }

  Diagnostic explained(Tokens unit, const ParseFailure& failure) const {
    const Tokens before = unit.first(std::min(failure.token, unit.size()));
    const Token* found = before.data() + before.size() < tokens_.data() + tokens_.size()
                             ? before.data() + before.size()
                             : nullptr;
    const Hint hint = hint_for(before, found, failure.expected);
    if (found == nullptr)
      return error("syntax", here(), fmt::format("expected {} here", failure.expected), hint);
    const Range range = placed(found->range);
    if (found->type == P::UNKNOWN) {
      Diagnostic unknown = unknown_character(text(*found), range);
      unknown.hint = text(*found) == "#" ? "a comment starts with `//`" : "";
      return unknown;
    }
    const bool is_in_path =
        std::ranges::count(before, P::P, &Token::type) + std::ranges::count(before, P::R, &Token::type) > 0;
    if (is_in_path && is_one_of(*found, {P::TEMPORAL, P::UNTIL}) && failure.token > 0 &&
        found[-1].type != P::QUESTION)
      return error("syntax", range, fmt::format("unexpected `{}`", text(*found)),
                   "a path formula inside another stands in parentheses, as in `(F a) & (G b)`");
    if (found->type == P::LBRACKET && !before.empty() && before.back().type == P::ARROW)
      return error("unsupported", range, "intervals of probabilities are not supported",
                   "an open `double` gives a formula that covers them");
    if (found->type == P::LPAREN && failure.expected.starts_with("`F`"))
      return error("unsupported", range,
                   "`R` takes `F`, `S`, `C<=t` or `I=t`, and no other path formula (LTL)");
    if (found->type == P::LBRACKET && !before.empty() && is_among(text(before.back()), " A E "))
      return error("unsupported", placed(before.back().range),
                   "the quantifiers `A` and `E` (CTL) are not supported",
                   "`P>0 [ F ... ]` says that some path gets there");
    return error("syntax", range,
                 failure.expected == "`;`"
                     ? fmt::format("unexpected `{}`", excerpt(text(*found)))
                     : fmt::format("expected {}, but found `{}`", failure.expected, excerpt(text(*found))),
                 hint);
  }

  template <class Rule>
  std::optional<Tree> parsed(Tokens unit, Rule rule) {
    try {
      parser_.load(unit);
      return tree_of(*(parser_.*rule)(), unit, 0);
    } catch (const ParseFailure& failure) {
      diagnostics_.add(explained(unit, failure));
    } catch (const LimitReached& limit) {
      diagnostics_.add(limit_reached(limit, placed(unit[0].range)));
    }
    for (const Token& token : unit) {
      if (is_one_of(token, {P::NAME, P::TEXT})) file_.lost.push_back(leaf(token).text);
    }
    return {};
  }

  /// Reads a unit that a semicolon ends, and appends what it holds.
  template <class Rule>
  void read_item(Rule rule, std::vector<Tree>& items) {
    if (!is_next(P::SEMICOLON)) {
      std::optional<Tree> tree = parsed(take(length_of_unit(1)), rule);
      if (tree && !is_next(P::SEMICOLON)) diagnostics_.add(missing_semicolon({TokenKind::Symbol, 0, here()}));
      if (tree) items.push_back(std::move(tree->children.back()));
    }
    if (is_next(P::SEMICOLON)) take(1);
  }

  void read_declaration() {
    if (is_one_of(rest_[0], {P::CONST, P::FORMULA, P::LABEL, P::GLOBAL, P::OLD_TYPE, P::SEMICOLON}))
      return read_item(&P::declaration, file_.declarations);
    const std::vector<std::string> words{"dtmc",   "ctmc",   "const",   "formula", "label",
                                         "global", "module", "rewards", "init",    "system"};
    const Range range = placed(rest_[0].range);
    diagnostics_.add(
        error("unknown-statement", range,
              fmt::format("nothing starts with `{}` outside a module", excerpt(text(rest_[0]))),
              did_you_mean(text(rest_[0]), range, words, "here may stand: " + joined(words, " "))));
    do {
      file_.lost.emplace_back(text(take(1)[0]));
    } while (!rest_.empty() && !bounds_a_unit(rest_[0]));
    if (is_next(P::ENDMODULE) || is_next(P::ENDREWARDS)) take(1);
  }

  void close(std::size_t closer, std::string_view word) {
    if (is_next(closer)) {
      take(1);
    } else {
      diagnostics_.add(error("syntax", here(), fmt::format("expected `{}` here", word)));
    }
  }

  /// Reads the one unit that the next token opens.
  template <class Rule>
  std::optional<Tree> read_block(std::size_t closer, std::string_view word, Rule rule) {
    take(1);
    std::optional<Tree> tree = parsed(take(length_of_unit(0)), rule);
    if (tree || is_next(closer)) close(closer, word);
    return tree && tree->form == Form::InInit ? std::move(tree->children[0]) : std::move(tree);
  }

  void keep_once(std::optional<Tree>& kept, std::string_view what, std::optional<Tree> tree) {
    if (kept && tree)
      diagnostics_.add(
          error("duplicate-name", tree->range, fmt::format("the model already has its {}", what)));
    if (!kept) kept = std::move(tree);
  }

  void read_module() {
    if (rest_.size() > 2 && rest_[2].type == P::EQUALS) {
      const Tree name = leaf(rest_[1]);
      std::optional<Tree> renaming = read_block(P::ENDMODULE, "endmodule", &P::renaming);
      if (renaming) file_.modules.push_back({name, {}, std::move(renaming)});
      return;
    }
    Block& block = file_.modules.emplace_back(Block{leaf(take(1)[0])});
    if (!is_next(P::NAME))
      diagnostics_.add(error("syntax", here(), "expected the name of the module here",
                             "single capitals such as `P`, `S` and `C` are reserved"));
    if (!rest_.empty() && !bounds_a_unit(rest_[0]) && rest_[0].type <= P::NAME) block.name = leaf(take(1)[0]);
    while (!rest_.empty() && !bounds_a_unit(rest_[0]) && !diagnostics_.is_full())
      read_item(&P::inModule, block.items);
    close(P::ENDMODULE, "endmodule");
  }

  void read_rewards() {
    Block& block = file_.rewards.emplace_back(Block{{Form::Text, placed(take(1)[0].range)}});
    if (is_next(P::TEXT)) block.name = leaf(take(1)[0]);
    while (!rest_.empty() && !bounds_a_unit(rest_[0]) && !diagnostics_.is_full())
      read_item(&P::inRewards, block.items);
    close(P::ENDREWARDS, "endrewards");
  }

  const Source& source_;
  std::uint32_t offset_;
  const Budget& budget_;
  Diagnostics& diagnostics_;
  RunParser<PrismParser> parser_;
  std::vector<Token> tokens_;
  Tokens rest_;
  File file_;
};

}  // namespace

File parse_model(const Source& source, const Budget& budget, Diagnostics& diagnostics) {
  return TreeReader(source, 0, budget, diagnostics).model();
}

File parse_properties(const Source& source, std::uint32_t offset, const Budget& budget,
                      Diagnostics& diagnostics) {
  return TreeReader(source, offset, budget, diagnostics).properties();
}

}  // namespace mkc::prism
