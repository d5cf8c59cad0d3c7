#pragma once

#include <boost/algorithm/string/replace.hpp>
#include <chrono>
#include <vector>
#include "table/numbers.hpp"

// Dates and times as people write them. All these functions take lower case.
namespace table {

inline constexpr double minutes_a_day = 24 * 60;

/// Days since 1970, by each order of the fields that gives a date.
struct Days {
  std::optional<double> day_first{};
  std::optional<double> month_first{};
  std::optional<double> year_first{};
};

struct Minutes {
  std::optional<double> clock{};     ///< Since midnight.
  std::optional<double> duration{};  ///< With 59:30 taken as minutes and seconds.
};

/// Of at most four digits.
inline int small_number(std::string_view digits) { return static_cast<int>(plain_number(digits).value_or(0)); }

/// A year of two digits is from 1969 to 2068, as in POSIX.
inline int full_year(int year) { return year + (year < 69 ? 2000 : 1900); }

inline std::optional<double> days_of(std::string_view year, int month, std::string_view day = "1") {
  if ((year.size() != 2 && year.size() != 4) || day.size() > 2 || month > 12) return std::nullopt;
  const int number = small_number(year);
  const std::chrono::year_month_day date =
      std::chrono::year(year.size() == 4 ? number : full_year(number)) / month / small_number(day);
  if (!date.ok()) return std::nullopt;
  return static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
}

/// The place, from 1, of the name that a word of at least three letters begins. 0 if there is none.
inline int place_among(std::string_view word, std::initializer_list<std::string_view> names) {
  const auto* found = std::ranges::find_if(names, [&](std::string_view name) { return name.starts_with(word); });
  return word.size() >= 3 && found != names.end() ? static_cast<int>(found - names.begin()) + 1 : 0;
}

inline int month_named(std::string_view word) {
  return place_among(word, {"january", "february", "march", "april", "may", "june", "july", "august", "september",
                            "october", "november", "december"});
}

struct DateFields {
  std::vector<std::string_view> numbers;
  std::string separators;
  int month = 0;  ///< If it is given by name.
  bool month_leads = false;
  char period = 0;  ///< The letter before a part of a year: m, q, w, or h for a half.
};

inline std::optional<DateFields> date_fields(std::string_view text) {
  DateFields fields;
  while (!text.empty() && fields.numbers.size() <= 3) {
    if (is_digit(text[0])) {
      fields.numbers.push_back(take_while(text, is_digit));
      if (fields.numbers.back().size() > 4) return std::nullopt;
    } else if (is_letter(text[0])) {
      const std::string_view word = take_while(text, is_letter);
      const int month = month_named(word);
      const bool idle =
          is_among(word, {"st", "nd", "rd", "th", "of"}) ||
          place_among(word, {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}) > 0;
      if (month > 0 && fields.month == 0) {
        fields.month = month;
        fields.month_leads = fields.numbers.empty();
      } else if (is_among(word, {"m", "q", "w", "h", "s"}) && !text.empty() && is_digit(text[0]) &&
                 fields.period == 0) {
        fields.period = word == "s" ? 'h' : word[0];
      } else if (word == "d" && fields.period == 'm' && fields.numbers.size() == 2) {  // 2000M01D15.
        fields.period = 0;
        fields.separators = "--";
      } else if (!idle) {
        return std::nullopt;
      }
    } else if (std::string_view("-/., ").find(text[0]) != std::string_view::npos) {
      if (!fields.numbers.empty() || fields.month > 0 || text[0] == '-') fields.separators += text[0];
      text.remove_prefix(1);
    } else {
      return std::nullopt;
    }
  }
  return fields;
}

/// The first day of a part of a year. Weeks are ISO's, of which the first holds 4 January.
inline std::optional<double> days_of_period(std::string_view year, char period, int part) {
  if (part < 1 || part > 53) return std::nullopt;
  if (period != 'w') return days_of(year, 1 + (part - 1) * (period == 'q' ? 3 : period == 'h' ? 6 : 1));
  const std::chrono::sys_days fourth(std::chrono::year(small_number(year)) / 1 / 4);
  const auto monday = fourth - (std::chrono::weekday(fourth) - std::chrono::Monday);
  return static_cast<double>(monday.time_since_epoch().count() + 7 * (part - 1));
}

/// A month, a quarter or the like stands for its first day.
inline Days read_date(std::string_view text) {
  const auto certain = [](std::optional<double> days) { return Days{days, days, days}; };
  if (text.size() == 8 && all_digits(text) && text.substr(0, 4) >= "1800" && text.substr(0, 4) <= "2200")
    return certain(days_of(text.substr(0, 4), small_number(text.substr(4, 2)), text.substr(6)));
  const std::optional<DateFields> fields = date_fields(text);
  if (!fields) return {};
  const auto& [n, separators, month, month_leads, period] = *fields;
  if (month > 0) {
    if (n.size() == 1 && (n[0].size() == 4 || (month_leads && separators == "-"))) return certain(days_of(n[0], month));
    if (n.size() != 2) return {};
    return certain(n[0].size() == 4 ? days_of(n[0], month, n[1]) : days_of(n[1], month, n[0]));
  }
  if (n.size() == 2 && (period != 0 || is_among(separators, {"-", "/"}))) {
    const auto [year, part] = n[0].size() == 4 ? std::pair(n[0], n[1]) : std::pair(n[1], n[0]);
    if (year.size() != 4 || year < "1500" || year > "2200" || part.size() > 2) return {};
    return certain(days_of_period(year, period, small_number(part)));
  }
  if (n.size() != 3 || period != 0 || !is_among(separators, {"--", "//", "..", ". . ", "...", ". . ."})) return {};
  const auto month_of = [](std::string_view digits) { return digits.size() <= 2 ? small_number(digits) : 0; };
  if (n[0].size() == 4) return certain(days_of(n[0], month_of(n[1]), n[2]));
  return {days_of(n[2], month_of(n[1]), n[0]), days_of(n[2], month_of(n[0]), n[1]),
          days_of(n[0], month_of(n[1]), n[2])};
}

/// Takes a time off the front, with its zone. The zone is not applied, as habits follow the local clock.
inline Minutes take_time(std::string_view& text, std::string_view separator = ":") {
  const std::string_view hours = take_while(text, is_digit);
  const std::string_view minutes = take(text, separator) ? take_while(text, is_digit) : "";
  const bool has_seconds = take(text, separator);
  const std::string_view seconds = has_seconds ? take_while(text, is_digit) : "00";
  if (hours.empty() || hours.size() > 3 || minutes.size() != 2 || minutes > "59" || seconds.size() != 2 ||
      seconds > "61")
    return {};
  const bool has_fraction =
      separator == ":" && text.size() > 1 && is_digit(text[1]) && (take(text, ".") || take(text, ","));
  const double fraction = has_fraction ? plain_number(concat(".", take_while(text, is_digit))).value_or(0) : 0;
  int hour = small_number(hours);
  text = trimmed(text);
  const bool morning = take(text, "am") || take(text, "a.m.");
  const bool afternoon = !morning && (take(text, "pm") || take(text, "p.m."));
  if ((morning || afternoon) && hour > 12) return {};
  if (morning || afternoon) hour = hour % 12 + (afternoon ? 12 : 0);

  text = trimmed(text);
  std::string_view rest = text;
  if (const std::string_view zone = take_while(rest, is_letter);
      zone == "z" || zone == "utc" || (zone.size() >= 3 && zone.size() <= 4 && zone.back() == 't'))
    text = rest;
  if (text.size() > 2 && (take(text, "+") || take(text, "-")))
    take_while(text, [](char c) { return is_digit(c) || c == ':'; });
  text = trimmed(text);

  const double value = 60 * hour + small_number(minutes) + (small_number(seconds) + fraction) / 60;
  Minutes result{value, has_seconds ? value : hour + (small_number(minutes) + fraction) / 60};
  if (hour > 24 || (has_fraction && !has_seconds)) result.clock.reset();
  if (morning || afternoon) result.duration.reset();
  return result;
}

/// A time with no date.
inline Minutes read_time(std::string_view text) {
  const bool dotted = text.size() == 8 && text[2] == '.' && text[5] == '.';
  Minutes minutes = take_time(text, dotted ? "." : ":");
  if (dotted) minutes.duration.reset();
  return text.empty() ? minutes : Minutes{};
}

/// Chinese, Japanese and Korean follow each field with its unit, as in 2000年1月1日. This gives 2000-1-1.
inline std::string with_plain_separators(std::string text) {
  const auto replace = [&](std::initializer_list<std::string> units, std::string_view separator) {
    for (const std::string& unit : units) {
      if (text.ends_with(unit)) text.resize(text.size() - unit.size());
      for (const std::string& found : {unit + ' ', unit}) boost::replace_all(text, found, separator);
    }
  };
  replace({"年", "년", "月", "월"}, "-");
  replace({"日", "일"}, " ");
  replace({"時", "时", "시", "分", "분"}, ":");
  replace({"秒"}, "");
  return text;
}

/// A date, with a time of day or without.
inline Days read_date_and_time(std::string text) {
  if (!std::ranges::all_of(text, is_ascii)) text = with_plain_separators(text);
  if (text.size() >= 13 && all_digits(text.substr(0, 8)) && is_among(text.substr(8, 1), {"t", ":", " ", "_", "-"}) &&
      all_digits(text.substr(9, 4))) {  // 20000101T1030, with or without seconds.
    if (text.size() >= 15 && all_digits(text.substr(13, 2))) text.insert(13, ":");
    text.insert(11, ":")[8] = 't';
  }
  const std::size_t colon = text.find(':');
  if (colon == std::string::npos) return read_date(text);
  std::string_view date = std::string_view(text).substr(0, colon);
  while (!date.empty() && is_digit(date.back())) date.remove_suffix(1);
  std::string_view time = std::string_view(text).substr(date.size());
  const std::optional<double> minutes = take_time(time).clock;
  if (!minutes || date.empty()) return {};
  date = trimmed(date.substr(0, date.size() - (date.back() == 't' ? 1 : 0)));
  if (date.ends_with(',')) date.remove_suffix(1);
  Days days = time.empty() ? read_date(date) : read_date(concat(date, " ", time));  // C's ctime puts the year last.
  for (std::optional<double>* day : {&days.day_first, &days.month_first, &days.year_first}) {
    if (*day) **day += *minutes / minutes_a_day;
  }
  return days;
}

}  // namespace table
