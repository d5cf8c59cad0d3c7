#pragma once

#include <qmcf/io/save_load.hpp>
#include "cli/table_model.hpp"

namespace cli {

/// A table model with only the fields of release 1.0.0. Its `table` example writes those whatever the file's version.
struct FirstTableModel : TableModel {};

}  // namespace cli

/// Stored in the library's own container, with its checksums. docs/model-files.md lists the fields.
template <>
struct qmcf::Codec<cli::TableModel> {
  static std::string name() { return "TableModel"; }

  static void write(FieldWriter& out, const cli::TableModel& saved) {
    const table::Encoding& encoding = saved.encoding;
    out.integer(encoding.inputs.size());
    for (const table::EncodedColumn& input : encoding.inputs) write_column(out, input);
    write_column(out, encoding.target);
    out.integer(encoding.file_columns);
    out.integer(encoding.named);
    out.integer(encoding.classify);
    out.integer(encoding.decimal);
    write_texts(out, encoding.marks.missing);
    out.integer(encoding.keeps_gaps);
    std::visit([&]<class Model>(const Model& model) { Codec<Model>::write(out, model); }, saved.model);
  }

  static cli::TableModel read(FieldReader& in) { return read(in, in.version() == 1); }

  static cli::TableModel read(FieldReader& in, bool first_layout) {
    table::Encoding encoding = read_encoding(in, first_layout);
    const auto read_model = [&]() -> decltype(cli::TableModel::model) {
      // Only an ensemble takes gaps.
      if (encoding.keeps_gaps && encoding.classify) return classifier<cli::BestClassifier>(in, encoding);
      if (encoding.keeps_gaps) return Codec<EnsembleModel>::read(in);
      if (encoding.classify) return classifier<cli::QuickClassifier>(in, encoding);
      return Codec<AutoRidgeModel>::read(in);
    };
    auto model = read_model();
    cli::TableModel fitted{std::move(encoding), std::move(model)};
    if (fitted.relevance().size() != fitted.encoding.width())
      throw std::invalid_argument("the columns do not give the model's inputs");
    return fitted;
  }

 private:
  static constexpr Index binary_coding = 2;
  static constexpr Index categorical_coding = 3;

  template <Savable Classifier>
  static Classifier classifier(FieldReader& in, table::Encoding& encoding) {
    Classifier result = Codec<Classifier>::read(in);
    encoding.target.levels = result.classes();
    return result;
  }

  static bool read_flag(FieldReader& in) { return in.index("a flag", 1) == 1; }

  static void write_texts(FieldWriter& out, const std::vector<std::string>& texts) {
    out.integer(texts.size());
    for (const std::string& text : texts) out.text(text);
  }

  static std::vector<std::string> read_texts(FieldReader& in) {
    std::vector<std::string> texts;
    for (Index left = in.count("a number of texts"); left > 0; --left) texts.push_back(in.text());
    return texts;
  }

  static void write_column(FieldWriter& out, const table::EncodedColumn& column) {
    out.text(column.name);
    out.integer(column.position);
    write_texts(out, column.levels);
    out.number(column.fill);
    out.text(column.unit);
    out.integer(static_cast<int>(column.kind));
    out.integer(column.categorical ? categorical_coding
                : column.binary    ? binary_coding
                                   : static_cast<Index>(column.pooled));
    out.integer(column.parts.size());
    for (const table::DatePart part : column.parts) out.integer(static_cast<int>(part));
    out.integer(column.reading ? static_cast<int>(*column.reading) + 1 : 0);
    write_texts(out, column.marks);
    out.number(column.least);
    out.number(column.most);
  }

  static table::EncodedColumn read_column(FieldReader& in, bool first_layout) {
    using table::Kind;
    table::EncodedColumn column{in.text(),
                                static_cast<std::size_t>(in.index("a column's position", table::max_columns)),
                                read_texts(in), in.number(), in.text()};
    if (first_layout) {  // It had "date" for a unit, and a date gave one input.
      column.kind = !column.levels.empty() ? Kind::text : column.unit == "date" ? Kind::date : Kind::number;
      if (column.kind == Kind::date) column.parts = {table::DatePart::day};
      if (column.kind == Kind::date) column.unit.clear();
      return column;
    }
    column.kind = static_cast<Kind>(in.index("a column's kind", static_cast<Index>(Kind::time)));
    if (column.kind != Kind::text && !is_measure(column.kind)) throw std::invalid_argument("a column has no kind");
    const Index coding = in.index("a column's coding", categorical_coding);
    column.pooled = coding == 1;
    column.binary = coding == binary_coding;
    column.categorical = coding == categorical_coding;
    if (column.categorical && column.kind != Kind::text)
      throw std::invalid_argument("a categorical column is not text");
    if (column.binary && (column.kind != Kind::text || column.levels.size() != 2))
      throw std::invalid_argument("a binary column does not have two values");
    for (Index left = in.index("the number of a date's parts", std::ssize(table::date_parts)); left > 0; --left)
      column.parts.push_back(
          static_cast<table::DatePart>(in.index("a date's part", std::ssize(table::date_parts) - 1)));
    if (const Index reading = in.index("a column's reading", std::ssize(table::readings)); reading > 0)
      column.reading = static_cast<table::Reading>(reading - 1);
    column.marks = read_texts(in);
    column.least = in.number();
    column.most = in.number();
    return column;
  }

  static table::Encoding read_encoding(FieldReader& in, bool first_layout) {
    std::vector<table::EncodedColumn> inputs;
    for (Index left = in.count("the number of columns"); left > 0; --left)
      inputs.push_back(read_column(in, first_layout));
    table::Encoding encoding{std::move(inputs),
                             read_column(in, first_layout),
                             static_cast<std::size_t>(in.index("the file's columns", table::max_columns)),
                             read_flag(in),
                             read_flag(in),
                             static_cast<char>(in.index("the decimal mark", 127))};
    if (!first_layout) {
      encoding.marks.missing = read_texts(in);
      encoding.keeps_gaps = read_flag(in);
    }
    const auto check_position = [&](const table::EncodedColumn& column) {
      if (column.position >= encoding.file_columns) throw std::invalid_argument("a column's position is past the last");
    };
    std::for_each(encoding.inputs.begin(), encoding.inputs.end(), check_position);
    check_position(encoding.target);
    return encoding;
  }
};

template <>
struct qmcf::Codec<cli::FirstTableModel> {
  static std::string name() { return Codec<cli::TableModel>::name(); }
  static cli::FirstTableModel read(FieldReader& in) { return {Codec<cli::TableModel>::read(in, true)}; }
};

namespace cli {

/// Nothing in a file tells its two layouts apart but that only one of them fits.
inline TableModel load_table_model(const std::filesystem::path& path) {
  try {
    return qmcf::load<TableModel>(path);
  } catch (const std::runtime_error&) {
    try {
      if (std::filesystem::is_regular_file(path)) return qmcf::load<FirstTableModel>(path);
    } catch (const std::runtime_error&) {  // The first error is the one to report.
    }
    throw;
  }
}

}  // namespace cli
