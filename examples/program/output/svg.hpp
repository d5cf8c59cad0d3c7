#pragma once

#include <boost/algorithm/string/replace.hpp>
#include <ostream>
#include "table/unicode.hpp"

namespace output {

using table::concat;
using table::shortened;

inline std::string xml_text(std::string_view text) {
  std::string escaped = shortened(text);
  for (const char c : {'&', '<', '>', '"'}) boost::replace_all(escaped, std::string(1, c), concat("&#", int{c}, ";"));
  return escaped;
}

inline std::string rounded(double value, int digits) {
  std::array<char, 32> text{};
  return {text.data(),
          std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::general, digits).ptr};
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
