#pragma once

#include <cmath>
#include <vector>
#include "table/text.hpp"

// Each function gives a piece of JSON, and those for lists and objects take such pieces.
namespace output {

using JsonFields = std::vector<std::pair<std::string, std::string>>;

inline std::string json_text(std::string_view text) {
  std::string quoted = "\"";
  while (!text.empty()) {
    const char32_t code = table::take_character(text);
    if (code == '"' || code == '\\') quoted += '\\';
    if (code < ' ') quoted.append("\\u00").append(1, "01"[code / 16]).append(1, "0123456789abcdef"[code % 16]);
    if (code >= ' ') table::append_utf8(quoted, code);
  }
  return quoted + '"';
}

inline std::string json_number(double value) { return std::isfinite(value) ? table::concat(value) : "null"; }

inline std::string joined(const std::vector<std::string>& items, std::string_view between = ", ") {
  std::string text;
  for (const std::string& item : items) text.append(&item == items.data() ? "" : between).append(item);
  return text;
}

inline std::string json_list(const std::vector<std::string>& items) { return '[' + joined(items) + ']'; }

inline std::string json_texts(std::vector<std::string> texts) {
  for (std::string& text : texts) text = json_text(text);
  return json_list(texts);
}

inline std::string json_object(const JsonFields& fields, std::string_view between = ", ") {
  std::vector<std::string> members;
  for (const auto& [key, value] : fields) members.push_back(json_text(key) + ": " + value);
  return '{' + joined(members, between) + '}';
}

}  // namespace output
