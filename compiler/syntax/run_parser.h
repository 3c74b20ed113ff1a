#pragma once

// What the bridges to the two grammars share.

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "MkcLexer.h"  // It brings in the part of ANTLR that every compiler takes.
#include "compiler/syntax/syntax_error.h"
#include "runtime/support/budget.h"
#include "runtime/support/unicode.h"

namespace mkc {

/// Reports it if the source is too long to parse.
inline bool is_small_enough(const Source& source, const Budget& budget, Diagnostics& diagnostics) try {
  // The limit leaves room for matrix files, which take far less memory for each byte.
  constexpr std::uint64_t kWeightOfAByte = 16;
  budget.check(Limit::FileSize, kWeightOfAByte * source.text().size(), "each byte of source counts 16 times");
  return true;
} catch (const LimitReached& limit) {
  diagnostics.add(limit_reached(limit, {}));
  return false;
}

/// Calls `visit` with the type and the range of each token.
template <class Lexer, class Visit>
void for_each_token(const Source& source, const Visit& visit) {
  const std::string& text = source.text();
  antlr4::ANTLRInputStream input(text);
  Lexer lexer(&input);
  lexer.removeErrorListeners();
  // ANTLR counts code points, and we count bytes.
  std::size_t point = 0;
  std::uint32_t byte = 0;
  const auto offset_of = [&](std::size_t target) {
    for (; point < target; ++point) {
      while (++byte < text.size() && !starts_code_point(text[byte])) {
      }
    }
    return byte;
  };
  for (auto token = lexer.nextToken(); token->getType() != antlr4::Token::EOF; token = lexer.nextToken())
    visit(token->getType(), Range{offset_of(token->getStartIndex()), offset_of(token->getStopIndex() + 1)});
}

/// Says what a parser can take next, in the user's words.
using Expectation = std::string (*)(antlr4::Parser&);

class GiveUp : public antlr4::BailErrorStrategy {
 public:
  explicit GiveUp(Expectation expectation) : expectation_(expectation) {}

  void reportError(antlr4::Parser* /*parser*/, const antlr4::RecognitionException& /*cause*/) override {}
  void recover(antlr4::Parser* parser, std::exception_ptr /*cause*/) override { recoverInline(parser); }
  antlr4::Token* recoverInline(antlr4::Parser* parser) override {
    throw ParseFailure(parser->getCurrentToken()->getTokenIndex(), expectation_(*parser));
  }

 private:
  Expectation expectation_;
};

/// Parses one run of tokens, as if a semicolon followed them. It throws ParseFailure at the first error.
template <class Parser>
class RunParser : public Parser {
 public:
  RunParser(const Budget& budget, Expectation expectation) : Parser(nullptr), budget_(budget) {
    this->removeErrorListeners();
    this->setErrorHandler(std::make_shared<GiveUp>(expectation));
    this->template getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(
        antlr4::atn::PredictionMode::SLL);
  }

  void load(std::span<const Token> tokens) {
    budget_.check(Limit::ListSize, tokens.size(), "this statement has more tokens than that");
    std::vector<std::unique_ptr<antlr4::Token>> list;
    list.reserve(tokens.size() + 2);
    for (const Token& token : tokens) list.push_back(std::make_unique<antlr4::CommonToken>(token.type));
    list.push_back(std::make_unique<antlr4::CommonToken>(Parser::SEMICOLON));
    // Two, because ListTokenSource drops a final one and makes its own from the token before.
    list.push_back(std::make_unique<antlr4::CommonToken>(antlr4::Token::EOF));
    list.push_back(std::make_unique<antlr4::CommonToken>(antlr4::Token::EOF));
    this->setTokenStream(nullptr);
    list_ = std::make_unique<antlr4::ListTokenSource>(std::move(list), "");
    stream_ = std::make_unique<antlr4::CommonTokenStream>(list_.get());
    this->setTokenStream(stream_.get());
    this->setState(antlr4::atn::ATNState::INVALID_STATE_NUMBER);
  }

  void enterRule(antlr4::ParserRuleContext* context, std::size_t state, std::size_t rule) override {
    constexpr std::size_t kRulesInALevel = 12;
    while (!open_.empty() && open_.back() != context->parent) open_.pop_back();
    open_.push_back(context);
    budget_.check(Limit::Nesting, open_.size() / kRulesInALevel, "this statement nests more deeply");
    Parser::enterRule(context, state, rule);
  }

 private:
  const Budget& budget_;
  std::unique_ptr<antlr4::ListTokenSource> list_;
  std::unique_ptr<antlr4::CommonTokenStream> stream_;
  std::vector<const antlr4::tree::ParseTree*> open_;  ///< The rules that have begun and not ended.
};

}  // namespace mkc
