#!/usr/bin/env bash
# Uses the table program as a person would. Usage: command_line.sh PROGRAM
set -euo pipefail
table=$1
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "failed on line $LINENO"; tail -n 20 ./*.log' ERR
cd "$work"
head -n 301 "$here/../../examples/data/houses.csv" >train.csv
sed '2,301d' "$here/../../examples/data/houses.csv" >test.csv
score() { awk -v name="$1:" '$1 == name {print $2}' "$2"; }
refused() { if "$table" "${@:2}" >refused.log 2>&1; then false; else grep -q -- "$1" refused.log; fi; }

# A saved model gives the reported error again, with the columns in another order and another separator too.
"$table" fit train.csv --test test.csv --features 64 --save model.qmcf --plot plot.svg >fit.log
awk -v ours="$(score test_rmse fit.log)" -v linear="$(score linear_rmse fit.log)" 'BEGIN {exit !(ours > 0 && ours < 0.8 * linear)}'
python3 -c 'import xml.dom.minidom as dom; dom.parse("plot.svg")'
"$table" predict model.qmcf test.csv >first.csv 2>predict.log
[[ $(score test_rmse predict.log) == "$(score test_rmse fit.log)" && $(wc -l <first.csv) == $(wc -l <test.csv) ]]
awk -F, '{print $4 ";" $3 ";" $2 ";" $1}' test.csv | tr . , >reversed.csv
"$table" predict model.qmcf reversed.csv --out second.csv 2>predict.log
cmp first.csv second.csv

# An unseen category is a warning, and a missing column an error.
sed 's/suburb/moon/' test.csv >unseen.csv
"$table" predict model.qmcf unseen.csv 2>predict.log >/dev/null
grep -q "warning.*'moon'" predict.log
cut -d, -f2- test.csv >short.csv
refused "'area', which the model needs" predict model.qmcf short.csv

# Labels come back as they were, but never as a formula.
sed 's/centre/=1+1/' train.csv >labels.csv
"$table" fit labels.csv --target district --ignore 2 --features 32 --save classes.qmcf >fit.log
awk -v accuracy="$(score test_accuracy fit.log)" 'BEGIN {exit !(accuracy > 0.6)}'
"$table" predict classes.qmcf labels.csv 2>predict.log >classes.csv
grep -q "^\"'=1+1\"$" classes.csv

awk -F, 'NR > 1 {print $1 "," ($1 > 80 ? "007" : "010")}' train.csv >codes.csv
"$table" fit codes.csv --test codes.csv --classify --features 16 --save codes.qmcf >fit.log
"$table" predict codes.qmcf codes.csv 2>predict.log >classes.csv
[[ $(sort -u classes.csv | xargs) == "007 010 prediction" && $(score test_accuracy predict.log) == "$(score test_accuracy fit.log)" ]]

# Brackets and braces in an argument are kept as typed.
awk -F, 'NR == 1 {print "[id],{},area,size"} NR > 1 {print NR % 7 "," NR % 5 "," $1 "," (NR % 10 == 0 ? "[Not Available]" : $1 > 80 ? "hi" : "lo")}' train.csv >brackets.csv
"$table" fit brackets.csv --missing '[Not Available]' --ignore '[id]' '{}' --holdout 0 --quick --features 16 >fit.log
grep -q "from 1 inputs: 270 rows to fit" fit.log

# A model that version 1 saved still predicts what it did.
"$table" predict "$here/../io/version1/table_model.qmcf" test.csv 2>predict.log >old.csv
paste -d, old.csv "$here/../io/version1/table_model.txt" | awk -F, 'NR > 1 && !(($1 - $3)^2 < 1e-12) {bad = 1} END {exit bad || NR != 101}'

# The report for scripts is JSON, whatever the names hold, and has the printed scores.
sed '1s/area/"a ""b"" \\\x01"/' train.csv | tr , '\t' >tabs.csv
"$table" fit --ignore rooms tabs.csv --separator '\t' --quick --features 16 --folds 3 --threads 1 --quiet >fit.log
"$table" fit tabs.csv --ignore rooms --quick --features 16 --folds 3 --json --save tabs.qmcf >fit.json
"$table" show tabs.qmcf --json >show.json
python3 - "$(score test_rmse fit.log)" <<'PYTHON'
import json, sys
fit, show = (json.load(open(name + ".json")) for name in ("fit", "show"))
assert abs(fit["test_rmse"] / float(sys.argv[1]) - 1) < 1e-3 and fit["test_rmse_sd"] > 0 and fit["rows_fitted"] == 300
assert show["inputs"] == fit["inputs"] and 'a "b" \\' in [column["name"].rstrip("\x01") for column in show["inputs"]]
PYTHON

# A reader that leaves does not cost the model.
"$table" fit train.csv --quick --features 16 --save piped.qmcf 2>piped.log | head -n 1 >/dev/null || true
"$table" show piped.qmcf >show.log
[[ ! -s piped.log ]]

refused "did you mean 'predict'" predcit model.qmcf test.csv
refused "did you mean '--target'" fit train.csv --tagret price
refused "name the file p.svg" fit train.csv --plot p.png
refused "needs the name of a file" fit train.csv --save -
refused "^error: $work is there already" fit absent.csv --save "$work"
"$table" fit --help | grep -q '^  qmcf fit .* --group'
if [[ -e /dev/full ]]; then
  refused "^error: cannot write /proc/model" fit absent.csv --save /proc/model
  if "$table" fit train.csv --quick --features 8 >/dev/full 2>full.log; then false; fi
  grep -q "could not be written" full.log
fi
refused "no column 'nothing'" fit train.csv --target nothing
refused "would overwrite" fit train.csv --save train.csv
refused "not a qmcf file" predict train.csv test.csv
refused "cannot open" fit absent.csv
(
  ulimit -v 1000000
  refused "the limit is" fit train.csv --features 1000000000000
  for flag in --folds --threads --skip --skip-last; do refused "not in range" fit train.csv $flag 1000000000000; done
)
(ulimit -v $((1000000 + 100000 * $(nproc))) && "$table" fit train.csv --quick --features 8 --threads 1024 >fit.log)
