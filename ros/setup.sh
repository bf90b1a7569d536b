#!/usr/bin/env bash
# Installs ROS 2 Kilted, rclnodejs and kinegraph's ROS packages on Debian 12, from apt, PyPI and npm alone.
# shellcheck disable=SC1091 # The files that it sources are the ones that it writes.
set -euo pipefail

readonly USAGE="Usage: ros/setup.sh [PREFIX]

Installs ROS 2, rclnodejs and kinegraph's ROS packages into PREFIX (default: ~/.kinegraph/ros).
Run it again after an update: it repeats only the steps whose inputs changed."

readonly APT_PACKAGES=(cmake g++ make ninja-build python3-dev python3-venv)
# rclnodejs's floor, and the number by which its source knows Kilted.
readonly OLDEST_NODE=20.20.2 RCLNODEJS_ROS_VERSION=2505

HERE=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
ROOT=$(dirname "$HERE")
PREFIX=$(realpath --canonicalize-missing -- "${1:-$HOME/.kinegraph/ros}")
readonly HERE ROOT PREFIX
readonly RCLNODEJS=$PREFIX/node/node_modules/rclnodejs
readonly STAMPS=$PREFIX/.kinegraph-stamps
# Other projects' message packages that the wheels lack. Only the messages that kinegraph uses are built.
readonly STAND_INS=("$HERE/interfaces/tf2_msgs" "$ROOT"/msgs/{foxglove,grid_map,hri,vision}_msgs)

refuse() {
  echo "ros/setup.sh: $*" >&2
  exit 2
}

node_headers() { node --print 'path.resolve(process.execPath, "../../include/node")'; }

check_needs() {
  # ament and colcon write the prefix into scripts and lists without quoting it.
  [[ $PREFIX =~ ^[[:alnum:]/._+@-]*[[:alnum:]]$ ]] ||
    refuse "$PREFIX: ROS 2 cannot be installed in a path with spaces or special characters. Choose another."
  # rclnodejs takes what follows the first "share" in a message's path for the name of its package.
  [[ $PREFIX/ != */share/* ]] ||
    refuse "$PREFIX: rclnodejs finds no messages under a folder named share. Choose another."
  [[ -d $STAMPS || ! -e $PREFIX || (-d $PREFIX && -z $(ls -A "$PREFIX")) ]] ||
    refuse "$PREFIX holds something that this script did not install. Choose a new or empty folder."
  command -v dpkg-query >/dev/null || refuse "this is not Debian. Install ROS 2 itself, as in docs/ros2-setup.md."
  hash node npm 2>/dev/null || refuse "node or npm is not on PATH. Install Node $OLDEST_NODE or later."
  dpkg --compare-versions "$(node --print process.versions.node)" ge "$OLDEST_NODE" ||
    refuse "rclnodejs needs Node $OLDEST_NODE or later, and PATH has $(node --version). Put a newer one first."
  [[ -f $(node_headers)/node_api.h ]] ||
    refuse "$(node_headers) lacks Node's headers, which rclnodejs is compiled with. Install an official build of Node."
}

install_system_packages() {
  local name missing=()
  for name in "${APT_PACKAGES[@]}"; do
    [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$name" 2>/dev/null) == installed ]] || missing+=("$name")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || refuse "Debian packages are missing. Run: sudo apt-get install ${missing[*]}"
  echo "Installing ${missing[*]}"
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# fingerprint TEXT FILE...: changes with the text, the files and this script.
fingerprint() {
  { echo "$1" && find "$HERE/setup.sh" "${@:2}" -type f ! -name '*.pyc' -print0 | sort -z | xargs -0 sha256sum; } |
    sha256sum
}

# step FUNCTION FINGERPRINT PRODUCT: runs the function, unless it has succeeded on these inputs and its product is there.
step() {
  local -r name=$1 inputs=$2 product=$3 start=$SECONDS
  local -r stamp=$STAMPS/$name log=$PREFIX/log/$name.log
  printf '%-24s' "${name//_/ }"
  if [[ -e $product && -f $stamp && $(<"$stamp") == "$inputs" ]]; then
    echo "up to date"
    return
  fi
  # A half-built prefix must not look ready.
  rm -f "$stamp" "$PREFIX/setup.sh"
  # Bash ignores -e within a command whose status is tested, so the status is read afterwards.
  set +e
  (set -e && "$name") &>"$log"
  local -r status=$?
  set -e
  if ((status != 0)); then
    echo "failed"
    tail -n 20 "$log" >&2
    echo "ros/setup.sh: could not ${name//_/ }. See $log, mend the cause and run this again." >&2
    exit 1
  fi
  echo "$inputs" >"$stamp"
  echo "$((SECONDS - start)) s"
}

install_wheels() {
  rm -rf "${PREFIX:?}"/{bin,include,lib,lib64,share,tools}
  /usr/bin/python3 -m venv "$PREFIX"
  "$PREFIX/bin/pip" install --no-deps --no-compile --disable-pip-version-check --requirement "$HERE/requirements.txt"
  repair_wheels
  sed "s|@PREFIX@|$PREFIX|" "$HERE/environment.sh.in" >"$PREFIX/local_setup.sh"
}

# The wheels were made for Python alone, on another machine.
repair_wheels() {
  local library needed
  # They look for the libraries that they bundle by a relative path that is wrong once they are installed.
  for library in "$PREFIX"/lib/python3*/site-packages/ros_*.libs/*; do ln -sfr "$library" "$PREFIX/lib/"; done
  # librcl is linked to the Python bindings of its messages. It calls none, and they cannot load outside Python.
  for library in "$PREFIX"/lib/librcl{,_action,_lifecycle}.so; do
    for needed in $("$PREFIX/bin/patchelf" --print-needed "$library" | grep __rosidl_generator_py); do
      "$PREFIX/bin/patchelf" --remove-needed "$needed" "$library"
    done
  done
  # CMake refuses a target that names the folders of that machine's Python.
  sed -i -E 's|"/opt/python/[^"]*"|""|' "$PREFIX"/share/*/cmake/*__rosidl_generator_pyExport.cmake
}

# Each package gets a prefix of its own under install/, so that one can be left out of the environment.
build_packages() {
  local source name template
  cd "$PREFIX"
  rm -rf build install src
  for source in "${STAND_INS[@]}"; do
    name=$(basename "$source")
    mkdir -p "src/$name"
    cp -r "$source/msg" "src/$name/"
    for template in CMakeLists.txt package.xml; do
      sed "s/@PACKAGE@/$name/g" "$HERE/interfaces/$template.in" >"src/$name/$template"
    done
  done
  . ./local_setup.sh
  colcon --log-base log/colcon build --base-paths src "$ROOT/msgs" "$HERE/kinegraph_ros" --cmake-args \
    -GNinja -DBUILD_TESTING=OFF "-DCMAKE_PROJECT_INCLUDE=$HERE/interfaces/lean.cmake"
  rm -rf build
}

# In place of its own build, which wants the ros2 command, downloads Node's headers and compiles 28 files one by one.
compile_rclnodejs() {
  local includes=("$PREFIX"/include/*/)
  mkdir -p "$PREFIX/node"
  cp "$HERE"/rclnodejs/package{,-lock}.json "$PREFIX/node/"
  npm ci --prefix "$PREFIX/node" --ignore-scripts --no-audit --no-fund
  cd "$RCLNODEJS"
  mkdir -p build/Release
  # rcl_node_bindings.cpp has the same include guard as its header, so it must come before any file that includes that.
  printf '#include "%s"\n' src/rcl_node_bindings.cpp src/*.cpp third_party/ref-napi/src/*.cpp >build/addon.cpp
  # rclnodejs deletes an addon that fails to load. With the path written in, it loads outside the environment too.
  g++ -std=c++17 -O1 -shared -fPIC -pthread -DOS_LINUX -DROS_VERSION=$RCLNODEJS_ROS_VERSION \
    -DNODE_GYP_MODULE_NAME=rclnodejs -DBUILDING_NODE_EXTENSION \
    -I. -Ithird_party/ref-napi/src -I../node-addon-api "-I$(node_headers)" "${includes[@]/#/-I}" \
    build/addon.cpp -o build/Release/rclnodejs.node "-L$PREFIX/lib" "-Wl,--disable-new-dtags,-rpath,$PREFIX/lib" \
    -l{rcl,rcl_action,rcl_lifecycle,rcl_logging_interface,rcl_yaml_param_parser,rcpputils,rcutils,rmw,rosidl_runtime_c}
}

# colcon's scripts read variables that are not set.
enter_environment() {
  set +u
  . "$PREFIX/local_setup.sh"
  . "$PREFIX/install/local_setup.sh"
}

# rclnodejs's own command for this exits with 0 when it fails.
generate_js_messages() {
  enter_environment
  node --eval 'require(process.argv[1]).generateAll(true)' "$RCLNODEJS/rosidl_gen/index.cjs"
}

# Opens a publisher in each client library, with discovery off, and then writes the file that users source.
check_installation() {
  enter_environment
  cd "$PREFIX/node"
  export ROS_AUTOMATIC_DISCOVERY_RANGE=OFF ROS_LOG_DIR=$PREFIX/log
  python - <<'PYTHON'
import rclpy
from kinegraph_msgs.msg import Body
rclpy.init()
rclpy.create_node("check").create_publisher(Body, "body", 1)
PYTHON
  node --input-type=module <<'NODE'
import ros from "rclnodejs";
await ros.init();
new ros.Node("check").createPublisher("kinegraph_msgs/msg/Body", "body");
ros.shutdown();
NODE
  printf '. %s\n' "$PREFIX"/{,install/}local_setup.sh >"$PREFIX/setup.sh"
}

main() {
  if [[ ${1:-} == -h || ${1:-} == --help ]]; then
    echo "$USAGE"
    return
  fi
  [[ $# -le 1 && ${1:-} != -* ]] || refuse "expected at most one folder, found: $*. See --help."
  check_needs
  install_system_packages
  mkdir -p "$STAMPS" "$PREFIX/log" 2>/dev/null || refuse "$PREFIX cannot be written. Choose another folder."
  # The prefix may lie in a workspace, and its stand-ins must never be built there.
  touch "$PREFIX/COLCON_IGNORE"
  exec {lock}<"$STAMPS"
  flock --nonblock "$lock" || refuse "$PREFIX is being set up by another process. Wait for it to end."
  # Another ROS 2 that the caller has sourced must not leak into this one.
  unset "${!ROS_@}" "${!AMENT_@}" "${!COLCON_@}" CMAKE_PREFIX_PATH LD_LIBRARY_PATH PYTHONPATH
  # The generators start Python hundreds of times, and each would compile its modules afresh.
  unset PYTHONDONTWRITEBYTECODE

  local wheels packages addon
  wheels=$(fingerprint "$PREFIX $(/usr/bin/python3 --version)" "$HERE"/{requirements.txt,environment.sh.in})
  packages=$(fingerprint "$wheels" "$HERE"/{interfaces,kinegraph_ros} "$ROOT"/msgs/*_msgs)
  addon=$(fingerprint "$wheels $(node --print process.versions.modules)" "$HERE"/rclnodejs/package{,-lock}.json)
  step install_wheels "$wheels" "$PREFIX/lib/librcl.so"
  step build_packages "$packages" "$PREFIX/install/local_setup.sh"
  step compile_rclnodejs "$addon" "$RCLNODEJS/build/Release/rclnodejs.node"
  step generate_js_messages "$packages $addon" "$RCLNODEJS/generated/kinegraph_msgs"
  step check_installation "$packages $addon" "$PREFIX/setup.sh"
  printf '\nROS 2 is ready. In each shell that needs it:\n  . %s\n' "$PREFIX/setup.sh"
}

main "$@"
