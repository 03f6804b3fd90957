#!/bin/sh
# Maps the adder onto the OSU 0.18 µm cells, times it with OpenSTA, and analyzes it, in build/.
# Needs yosys, sta and qdiscope on the PATH, and the library (on Debian, qflow-tech-osu018).
set -eu
cd "$(dirname "$0")"
mkdir -p build
export OSU018="${OSU018:-/usr/share/qflow/tech/osu018}"

yosys -q -p "
  read_liberty -lib \"$OSU018/osu018_stdcells.lib\"
  read_verilog map.v ../half_buffer.v ../adder/adder.v
  hierarchy -check -top adder
  flatten
  opt_clean -purge
  write_verilog -noattr build/mapped.v"
sta -no_splash -exit sta.tcl
qdiscope analyze --setup setup.yaml --cells "$OSU018/osu018_stdcells.lib" --save build/report.html
