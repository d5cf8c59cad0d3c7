#pragma once

#include <ostream>
#include "table/text.hpp"

namespace output {

using table::concat;

inline std::string xml_text(std::string_view text) {
  std::string escaped;
  while (!text.empty()) {
    const char32_t code = table::take_character(text);
    if (code == '<' || code == '>' || code == '&' || code == '"') {
      escaped += concat("&#", static_cast<int>(code), ";");
    } else {
      table::append_utf8(escaped, code < ' ' || code == 0xFFFE || code == 0xFFFF ? U' ' : code);
    }
  }
  return escaped;
}

inline std::string rounded(double value, int digits) {
  std::array<char, 32> text{};
  return {text.data(),
          std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::general, digits).ptr};
}

/// Cut to a limited length, so that a user's text stays in its place.
inline std::string shortened(std::string_view text, std::size_t most) {
  std::u32string characters;
  while (!text.empty() && characters.size() <= most) characters += table::take_character(text);
  if (characters.size() > most) {
    characters.resize(most);
    characters.back() = U'…';
  }
  std::string result;
  for (const char32_t code : characters)
    table::append_utf8(result, code < ' ' || (code >= 0x7F && code < 0xA0) ? U' ' : code);
  return result;
}

inline void open_svg(std::ostream& out, int width, int height) {
  const std::string size = concat("width=\"", width, "\" height=\"", height, "\"");
  out << R"(<svg xmlns="http://www.w3.org/2000/svg" )" << size << R"( font-family="sans-serif" font-size="13">)"
      << "\n<rect " << size << " fill=\"white\"/>\n";
}

struct TextStyle {
  std::string_view anchor = "middle";
  int angle = 0;  ///< In degrees, clockwise.
  int size = 13;
  std::string_view colour = "black";
};

inline void draw_text(std::ostream& out, double x, double y, std::string_view text, const TextStyle& style = {}) {
  out << concat("<text transform=\"translate(", rounded(x, 5), " ", rounded(y, 5), ") rotate(", style.angle,
                ")\" text-anchor=\"", style.anchor, "\" font-size=\"", style.size, "\" fill=\"", style.colour, "\">",
                xml_text(text), "</text>\n");
}

}  // namespace output
