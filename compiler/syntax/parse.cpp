// The bridge to ANTLR. The lexer runs once, into compact tokens. The parser then sees one statement at a
// time and gives up at its first error, which keeps both its memory and the damage of an error small.

#include "compiler/syntax/parse.h"

#include <algorithm>
#include <iterator>
#include <span>
#include <vector>

#include "MkcLexer.h"
#include "MkcParser.h"
#include "compiler/syntax/ast.h"
#include "compiler/syntax/run_parser.h"
#include "compiler/syntax/syntax_error.h"
#include "runtime/support/budget.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Context = antlr4::ParserRuleContext;

/// Turns ANTLR's parse tree of `tokens` into our AST.
class AstBuilder {
 public:
  AstBuilder(const Source& source, std::span<const Token> tokens, const Budget& budget)
      : source_(source), tokens_(tokens), budget_(budget) {}

  Statement statement(const Context& context) const;
  /// The nodes for the children of `context`, without punctuation.
  std::vector<Node> items(const Context& context) const;

 private:
  Node node(const Context& context) const;
  Node postfix(const Context& context) const;
  Node leaf(std::size_t token) const;
  Node branch(Syntax kind, Range range, std::vector<Node> children) const;
  Range range_of(const Context& context) const;

  const Source& source_;
  std::span<const Token> tokens_;
  const Budget& budget_;
};

const Context* as_rule(const antlr4::tree::ParseTree* tree) {
  // Only a token has no children, since no rule matches the empty text.
  return tree->children.empty() ? nullptr : static_cast<const Context*>(tree);
}

const antlr4::Token& as_token(antlr4::tree::ParseTree* tree) {
  return *static_cast<antlr4::tree::TerminalNode*>(tree)->getSymbol();
}

bool is_chain(std::size_t rule) {
  return rule == MkcParser::RuleDisjunction || rule == MkcParser::RuleConjunction ||
         rule == MkcParser::RuleComparison || rule == MkcParser::RuleSum || rule == MkcParser::RuleProduct;
}

void append(std::vector<Node>& nodes, std::vector<Node> more) {
  std::move(more.begin(), more.end(), std::back_inserter(nodes));
}

Statement AstBuilder::statement(const Context& context) const {
  Statement statement{static_cast<Keyword>(tokens_[0].type - 1),
                      {tokens_.front().range.begin, tokens_.back().range.end}};
  for (Node& item : items(context))
    (item.is_clause() ? statement.clauses : statement.items).push_back(std::move(item));
  return statement;
}

std::vector<Node> AstBuilder::items(const Context& context) const {
  std::vector<Node> nodes;
  for (antlr4::tree::ParseTree* child : context.children) {
    if (const Context* rule = as_rule(child)) {
      if (rule->getRuleIndex() == MkcParser::RuleClauses) {
        append(nodes, items(*rule));
      } else {
        nodes.push_back(node(*rule));
      }
      continue;
    }
    const std::size_t type = as_token(child).getType();
    const bool is_value = type == MkcParser::NAME || type == MkcParser::NUMBER ||
                          type == MkcParser::BOOLEAN || type == MkcParser::LABEL;
    if (is_value || is_chain(context.getRuleIndex())) nodes.push_back(leaf(as_token(child).getTokenIndex()));
  }
  return nodes;
}

Node AstBuilder::node(const Context& context) const {
  const std::size_t rule = context.getRuleIndex();
  if (context.children.size() == 1 && rule != MkcParser::RuleWord) {
    const Context* only = as_rule(context.children[0]);
    return only != nullptr ? node(*only) : leaf(context.start->getTokenIndex());
  }
  if (rule == MkcParser::RulePostfix || rule == MkcParser::RuleReference) return postfix(context);
  const Range range = range_of(context);
  const std::size_t opener = context.start->getType();
  std::vector<Node> children = items(context);
  const auto as = [&](Syntax kind) { return branch(kind, range, std::move(children)); };
  if (is_chain(rule)) return as(Syntax::Chain);
  switch (rule) {
    case MkcParser::RuleDefinition: return as(Syntax::Definition);
    case MkcParser::RuleFunction: {
      const bool has_parentheses = as_token(context.children[1]).getType() == MkcParser::LPAREN;
      return as(has_parentheses ? Syntax::Function : Syntax::Definition);
    }
    case MkcParser::RulePattern: return as(Syntax::List);
    case MkcParser::RuleAction:
      return as(context.stop->getType() == MkcParser::RBRACE ? Syntax::Table : Syntax::Rule);
    case MkcParser::RuleTransition: return as(Syntax::Transition);
    case MkcParser::RuleArrow: return as(Syntax::Arrow);
    case MkcParser::RuleLoop: return as(Syntax::For);
    case MkcParser::RuleFilter: return as(Syntax::Filter);
    case MkcParser::RuleRelation: return as(Syntax::Relation);
    case MkcParser::RuleWord: return as(Syntax::Word);
    case MkcParser::RuleFactor: return as(children.size() == 2 ? Syntax::Power : Syntax::Group);
    case MkcParser::RuleExponent: return as(opener == MkcParser::MINUS ? Syntax::Negative : Syntax::Group);
    case MkcParser::RuleExpression: return as(Syntax::Conditional);
    case MkcParser::RuleNegation: return as(Syntax::Not);
    case MkcParser::RuleRange: return as(Syntax::Interval);
    case MkcParser::RuleUnary: return as(opener == MkcParser::MINUS ? Syntax::Negative : Syntax::Power);
    case MkcParser::RuleAtom: return as(opener == MkcParser::LPAREN ? Syntax::Group : Syntax::List);
    default: throw InternalError("every rule of the grammar has a node");
  }
}

Node AstBuilder::postfix(const Context& context) const {
  const Context* first = as_rule(context.children[0]);
  Node result = first != nullptr ? node(*first) : leaf(context.start->getTokenIndex());
  for (std::size_t i = 1; i < context.children.size(); ++i) {
    const Context& suffix = *as_rule(context.children[i]);
    const Range range{result.range.begin, range_of(suffix).end};
    std::vector<Node> children;
    children.push_back(std::move(result));
    append(children, items(suffix));
    result = branch(suffix.getRuleIndex() == MkcParser::RuleSubscript ? Syntax::Index : Syntax::Call, range,
                    std::move(children));
  }
  return result;
}

Node AstBuilder::leaf(std::size_t token) const {
  const auto& [kind, type, range] = tokens_[token];
  const Syntax syntax = kind == TokenKind::Name      ? Syntax::Name
                        : kind == TokenKind::Number  ? Syntax::Number
                        : kind == TokenKind::Label   ? Syntax::Label
                        : type == MkcParser::BOOLEAN ? Syntax::Boolean
                                                     : Syntax::Operator;
  return {syntax, range, std::string(source_.text(range))};
}

Node AstBuilder::branch(Syntax kind, Range range, std::vector<Node> children) const {
  std::uint32_t depth = 0;
  for (const Node& child : children) depth = std::max(depth, child.depth);
  budget_.check(Limit::Nesting, depth, "this statement nests more deeply");
  return {kind, range, "", std::move(children), depth + 1};
}

Range AstBuilder::range_of(const Context& context) const {
  return {tokens_[context.start->getTokenIndex()].range.begin,
          tokens_[context.stop->getTokenIndex()].range.end};
}

static_assert(MkcLexer::CONST == 1 && MkcLexer::FOR == kKeywords.size() + 1);

/// Makes `token` a name if it is a keyword that is not reserved.
void read_as_name(Token& token) {
  if (token.kind == TokenKind::Keyword && token.type > MkcLexer::WEIGHT)
    token = {TokenKind::Name, MkcLexer::NAME, token.range};
}

TokenKind kind_of(std::size_t type) {
  if (type <= kKeywords.size()) return TokenKind::Keyword;
  if (type <= MkcLexer::BOOLEAN) return TokenKind::Reserved;
  switch (type) {
    case MkcLexer::NAME: return TokenKind::Name;
    case MkcLexer::NUMBER: return TokenKind::Number;
    case MkcLexer::LABEL: return TokenKind::Label;
    case MkcLexer::COMMENT: return TokenKind::Comment;
    case MkcLexer::OPEN_COMMENT:
    case MkcLexer::UNKNOWN: return TokenKind::Unknown;
    default: return TokenKind::Symbol;
  }
}

/// What the parser can take next, in the user's words.
std::string expectation(antlr4::Parser& parser) {
  const antlr4::misc::IntervalSet expected = parser.getExpectedTokens();
  if (expected.contains(std::size_t{MkcParser::CONST})) return std::string(kStatement);
  if (expected.contains(std::size_t{MkcParser::BOOLEAN})) return std::string(kValue);
  if (expected.contains(std::size_t{MkcParser::NUMBER})) {
    return parser.getContext()->getRuleIndex() == MkcParser::RuleExponent ? "an exponent" : "a word";
  }
  if (parser.getContext()->getRuleIndex() == MkcParser::RulePattern &&
      expected.contains(std::size_t{MkcParser::NAME}))
    return "a name";
  std::vector<std::string> choices;
  for (const ssize_t type : expected.toList()) {
    const std::string quoted(parser.getVocabulary().getLiteralName(type));
    choices.push_back(type == MkcParser::NAME ? "a name" : "`" + quoted.substr(1, quoted.size() - 2) + "`");
  }
  return joined(choices, " or ");
}

class StatementParser : public RunParser<MkcParser> {
 public:
  StatementParser(const Source& source, const Budget& budget)
      : RunParser(budget, expectation), source_(source), budget_(budget) {}

  /// `rule` parses the run and builds its result. `next` is the token after the run, if there is one.
  template <class Rule>
  auto run(std::span<const Token> tokens, const Token* next, const Rule& rule) {
    load(tokens);
    try {
      return rule(AstBuilder(source_, tokens, budget_));
    } catch (const ParseFailure& failure) {
      throw InputError(syntax_error(source_, tokens, next, failure));
    }
  }

 private:
  const Source& source_;
  const Budget& budget_;
};

std::vector<Token> without_comments(std::vector<Token> tokens) {
  std::erase_if(tokens, [](const Token& token) { return token.kind == TokenKind::Comment; });
  return tokens;
}

/// What is left of a statement with an error: its names, so that their uses raise no more errors.
Statement broken(const Source& source, std::span<const Token> tokens) {
  Statement statement{.range = {tokens.front().range.begin, tokens.back().range.end}, .is_broken = true};
  if (tokens[0].kind == TokenKind::Keyword) statement.keyword = static_cast<Keyword>(tokens[0].type - 1);
  for (const Token& token : tokens) {
    if (token.kind != TokenKind::Name) continue;
    statement.items.push_back({Syntax::Name, token.range, std::string(source.text(token.range))});
  }
  return statement;
}

template <class Rule>
std::vector<Node> parse_fragment(const Source& source, const Budget& budget, const Rule& rule) {
  std::vector<Token> tokens = tokenize(source);
  // The parser would stop at a semicolon, and drop the rest in silence.
  for (Token& token : tokens) {
    if (token.type == MkcLexer::SEMICOLON) token.type = MkcLexer::UNKNOWN;
    // A matrix file may call a parameter `start` or `in`, and no statement can begin here.
    const bool is_bound =
        token.kind == TokenKind::Reserved && &token != &tokens.back() && (&token)[1].type == MkcLexer::EQUALS;
    if (token.kind == TokenKind::Keyword || is_bound) token = {TokenKind::Name, MkcLexer::NAME, token.range};
  }
  StatementParser parser(source, budget);
  return parser.run(tokens, nullptr, [&](const AstBuilder& builder) { return builder.items(*rule(parser)); });
}

}  // namespace

std::vector<Token> tokenize(const Source& source) {
  std::vector<Token> tokens;
  bool is_in_statement = false;
  for_each_token<MkcLexer>(source, [&](std::size_t type, Range range) {
    tokens.push_back({kind_of(type), static_cast<std::uint8_t>(type), range});
    if (is_in_statement) read_as_name(tokens.back());
    if (tokens.back().kind != TokenKind::Comment) is_in_statement = type != MkcLexer::SEMICOLON;
  });
  return tokens;
}

TokenKind kind_of_word(const std::string& text) {
  std::vector<Token> tokens = tokenize(Source("", text));
  for (Token& token : tokens) read_as_name(token);
  const bool is_whole = tokens.size() == 1 && tokens[0].range.end - tokens[0].range.begin == text.size();
  return is_whole ? tokens[0].kind : TokenKind::Unknown;
}

Ast parse(const Source& source, const Budget& budget, Diagnostics& diagnostics) {
  if (!is_small_enough(source, budget, diagnostics)) return {};
  return parse(source, tokenize(source), budget, diagnostics);
}

Ast parse(const Source& source, std::vector<Token> all_tokens, const Budget& budget,
          Diagnostics& diagnostics) {
  Ast ast{.tokens = std::move(all_tokens)};
  const std::vector<Token> tokens = without_comments(ast.tokens);
  const auto is_semicolon = [](const Token& token) { return token.type == MkcLexer::SEMICOLON; };
  const auto is_boundary = [&](const Token& token) {
    return is_semicolon(token) || token.kind == TokenKind::Keyword;
  };
  StatementParser parser(source, budget);
  for (auto first = tokens.begin(); first != tokens.end() && !diagnostics.is_full();) {
    if (is_semicolon(*first)) {
      ++first;
      continue;
    }
    auto last = std::find_if(first + 1, tokens.end(), is_boundary);
    const Token* next = last == tokens.end() ? nullptr : &*last;
    try {
      Statement statement = parser.run({first, last}, next, [&](const AstBuilder& builder) {
        return builder.statement(*parser.statement());
      });
      if (next != nullptr && is_semicolon(*next)) {
        statement.range.end = next->range.end;
      } else {
        diagnostics.add(missing_semicolon(last[-1]));
      }
      ast.statements.push_back(std::move(statement));
    } catch (const InputError& failure) {
      diagnostics.add(failure.diagnostic);
      // A keyword in the middle of a line was more likely meant as a name than as a new statement.
      while (last != tokens.end() && !is_semicolon(*last) &&
             source.line_of(last->range.begin) == source.line_of(last[-1].range.begin)) {
        last = std::find_if(last + 1, tokens.end(), is_boundary);
      }
      ast.statements.push_back(broken(source, {first, last}));
    } catch (const LimitReached& limit) {
      diagnostics.add(limit_reached(limit, first->range));
      ast.statements.push_back(broken(source, {first, last}));
    }
    first = last;
  }
  return ast;
}

std::vector<Node> parse_bindings(const Source& source, const Budget& budget) {
  return parse_fragment(source, budget, [](MkcParser& parser) { return parser.bindings(); });
}

std::optional<Node> parse_value(const std::string& text, const Budget& budget) try {
  std::vector<Node> bindings = parse_bindings(Source("", "x = " + text), budget);
  return bindings.size() == 1 ? std::optional(std::move(bindings[0].children[1])) : std::nullopt;
} catch (const InputError&) {
  return {};  // The message would speak of a binding, which the user never wrote.
}

Node parse_question(const Source& source, const Budget& budget) {
  return parse_fragment(source, budget, [](MkcParser& parser) { return parser.question(); })[0];
}

Node parse_word(const Source& source, const Budget& budget) {
  return parse_fragment(source, budget, [](MkcParser& parser) { return parser.path(); })[0];
}

}  // namespace mkc
