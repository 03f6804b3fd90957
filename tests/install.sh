# Installs the last commit from its packaged crate, and uses it outside the checkout. `python/tests/run.sh` tries a git URL.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# A debug build shares its dependencies with the tests'. The crate itself has little to do here, so it is not optimized.
# Its program goes elsewhere, so that it does not replace the one that the tests run.
export CARGO_BUILD_BUILD_DIR=$root/target CARGO_TARGET_DIR=$work/target
install=(cargo install --locked --debug --config profile.dev.package.qdiscope.opt-level=0)

git clone -q "$root" "$work/clone"
cd "$work/clone"
cargo package --locked --no-verify --quiet
tar -xf "$work"/target/package/qdiscope-*.crate -C "$work"
cd "$work"
"${install[@]}" --root from-crate --path qdiscope-*/
rm -rf clone qdiscope-*/

cat > stage.v <<'END'
module stage (input a_t, a_f, z_ack, output z_t, z_f, a_ack);
  INV i (.Y(enable), .A(z_ack));
  C2 t (.Y(z_t), .A(a_t), .B(enable)), f (.Y(z_f), .A(a_f), .B(enable));
  OR2 done (.Y(a_ack), .A(z_t), .B(z_f));
endmodule
END
from-crate/bin/qdiscope analyze stage.v --cells builtin -o report.txt 2> /dev/null
grep 'P(fail) *0\.[0-9]*[1-9]' report.txt
from-crate/bin/qdiscope plugin --source | grep -c QdiscopePass
