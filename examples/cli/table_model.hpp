#pragma once

#include <qmcf/io/save_load.hpp>
#include <variant>
#include "table/encoding.hpp"

namespace cli {

using TextClassifier = qmcf::Classifier<std::string>;

/// What `fit --save` writes: a model, and how its inputs come from a table.
struct TableModel {
  table::Encoding encoding;
  std::variant<qmcf::AutoRidgeModel, TextClassifier> model;
};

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
    std::visit([&]<class Model>(const Model& model) { Codec<Model>::write(out, model); }, saved.model);
  }

  static cli::TableModel read(FieldReader& in) {
    std::vector<table::EncodedColumn> inputs;
    for (Index left = in.count("the number of columns"); left > 0; --left) inputs.push_back(read_column(in));
    table::Encoding encoding{std::move(inputs),
                             read_column(in),
                             static_cast<std::size_t>(in.index("the file's columns", table::max_columns)),
                             in.index("a flag", 1) == 1,
                             in.index("a flag", 1) == 1,
                             static_cast<char>(in.index("the decimal mark", 127))};
    const auto check_position = [&](const table::EncodedColumn& column) {
      if (column.position >= encoding.file_columns) throw std::invalid_argument("a column's position is past the last");
    };
    std::for_each(encoding.inputs.begin(), encoding.inputs.end(), check_position);
    check_position(encoding.target);
    if (encoding.classify) return {std::move(encoding), Codec<cli::TextClassifier>::read(in)};
    return {std::move(encoding), Codec<AutoRidgeModel>::read(in)};
  }

 private:
  static void write_column(FieldWriter& out, const table::EncodedColumn& column) {
    out.text(column.name);
    out.integer(column.position);
    out.integer(column.levels.size());
    for (const std::string& level : column.levels) out.text(level);
    out.number(column.fill);
    out.text(column.unit);
  }

  static table::EncodedColumn read_column(FieldReader& in) {
    table::EncodedColumn column{in.text(),
                                static_cast<std::size_t>(in.index("a column's position", table::max_columns))};
    for (Index left = in.count("the number of levels"); left > 0; --left) column.levels.push_back(in.text());
    column.fill = in.number();
    column.unit = in.text();
    return column;
  }
};
