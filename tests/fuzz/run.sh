#!/usr/bin/env bash
# Fuzzes the readers under both sanitizers. Usage: tests/fuzz/run.sh [SECONDS [model_file | point_file | table_file]...]
set -euo pipefail
source "$(dirname "$0")/../../cmake/setup.sh"
need "${program_packages[@]}" clang libclang-rt-dev
seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]} > 0)) || targets=(model_file point_file table_file)

for target in "${targets[@]}"; do
  mkdir -p "$root/build/fuzz/$target.corpus"
  cd "$root/build/fuzz/$target.corpus"
  case $target in
    model_file) # The version of each fixture, and what lies between its header and its checksum.
      for file in "$root"/tests/io/version*/*.qmcf; do
        { head -c 9 "$file" | tail -c 1 && tail -c +25 "$file" | head -c -4; } >"$(basename "${file%/*}")_${file##*/}"
      done
      ;;
    point_file)
      printf '# lattice\n2\n8\n1\n3\n' >lattice
      printf '# dnet\n2\n2\n8\n4\n8 4 2\n9 13 3\n' >net
      printf 'd s a m_i\n2 1 0 1\n3 2 1 1 3\n' >sobol
      ;;
    table_file)
      head -n 8 "$root/examples/data/houses.csv" >houses
      printf 'sep=;\nTitle\na;"b ""c""";d\n1.234,5;2020-01-02;3 kg\nTotal;;\n' >spreadsheet
      printf 'town,n\nK\xF6ln,1\nGyo\xCC\x8Br,2\n' >western
      printf 'a,b\n1,2\n' | iconv -t UTF-16 >wide
      printf '1 1:0.5 3:2\n-1 qid:3 2:7\n' >libsvm
      printf 'Id,on,at,sum\n1,03/25/21 6:05 PM,23:59:01.5,(¥3)\n2,"Jan 5, 2020",1:02,**\n3,2020-Q1\n' >dates
      printf '@relation r\n@attribute a real\n@attribute "b c" {x,y}\n@data\n?,x\n{0 2, 1 y}\n' >arff
      printf '@relation r\n@attribute a date "dd/MMM/yy hh:mm a"\n@attribute b real\n@data\n"1/Feb/01 4:05 PM"\t2, {3}\n' >weights
      printf '# by: us\n# a b\n-- ---\n4.9D+00 <5\n490K 2* Late\n2000M01 2000年1月1日\n\nSource: us\n' >notes
      printf 'n,a,b\n,x,y\nA,1,2\nB,2,5\nC,4,1\nS,7,8\nD,3,3\nE,5,1\nF,9,2\nS,17,6\nMean,4,2.33\nN,6,6\n' >totals
      ;;
  esac
  cd ..
  sources=("$root/tests/fuzz/$target.cpp")
  [[ $target != table_file ]] || sources+=("$root/examples/program/table/read_table.cpp")
  clang++ -std=c++20 -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
    -I"$root/include" -I"$root/tests" -I"$root/examples/program" -isystem /usr/include/eigen3 -isystem /usr/include/uchardet \
    "${sources[@]}" -luchardet -lutf8proc -o "$target"
  "./$target" -max_total_time="$seconds" -max_len="$([[ $target == model_file ]] && echo 131072 || echo 4096)" -malloc_limit_mb=256 -timeout=10 "$target.corpus"
done
