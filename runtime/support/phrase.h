#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace mkc {

/// Prose and mathematics on one line, in pieces that know what they are. Joined, they are the plain text. A
/// typesetter goes by their kinds, and so never has to parse that text.
class Phrase {
 public:
  enum class Kind : std::uint8_t {
    Prose,
    Label,     ///< Any text, inside mathematics.
    Name,      ///< A variable or a letter, such as `x_1`.
    Number,    ///< Digits.
    Sign,      ///< An operator or a bracket, with the spaces that plain text gives it.
    Exponent,  ///< `^` and digits, or the Kleene star `*`.
    Joiner,    ///< The space or `*` between two factors, which typesetting leaves out.
  };
  struct Piece {
    Kind kind;
    std::string text;
  };

  Phrase() = default;
  Phrase(std::string prose) { add(Kind::Prose, std::move(prose)); }  // NOLINT(google-explicit-constructor)
  Phrase(const char* prose) { add(Kind::Prose, prose); }             // NOLINT(google-explicit-constructor)
  Phrase(Kind kind, std::string text) { add(kind, std::move(text)); }

  Phrase& add(Kind kind, std::string text) {
    pieces_.push_back({kind, std::move(text)});
    return *this;
  }
  Phrase& operator+=(const Phrase& other) {
    pieces_.insert(pieces_.end(), other.pieces_.begin(), other.pieces_.end());
    return *this;
  }
  friend Phrase operator+(Phrase front, const Phrase& back) { return std::move(front += back); }

  bool empty() const { return pieces_.empty(); }
  const std::vector<Piece>& pieces() const { return pieces_; }
  std::string plain() const {
    std::string text;
    for (const Piece& piece : pieces_) text += piece.text;
    return text;
  }

 private:
  std::vector<Piece> pieces_;
};

/// `items` with `separator` between them.
inline Phrase joined(const std::vector<Phrase>& items, const Phrase& separator) {
  Phrase whole;
  for (const Phrase& item : items) (&item == items.data() ? whole : whole += separator) += item;
  return whole;
}

}  // namespace mkc
