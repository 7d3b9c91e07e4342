# Set-up shared by the scripts in this folder. Everything that it prints goes to stderr.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Installs those of the Debian packages that are missing. On other systems, CMake names what is.
need_packages() {
  command -v dpkg-query >/dev/null || return 0
  local package missing=() as_root=()
  for package in "$@"; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) != installed* ]]; then
      missing+=("$package")
    fi
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2 </dev/null
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

need_python_headers() {
  python3 -c 'import sysconfig; open(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null ||
    need_packages python3-dev
}

need_libraries() {
  command -v c++ >/dev/null || need_packages g++
  command -v cmake >/dev/null || need_packages cmake
  need_packages catch2 ccache coinor-libcbc-dev libboost-context-dev libbz2-dev libcli11-dev \
    libeigen3-dev libfmt-dev liblapack-dev libmetis-dev libmumps-headers-dev \
    libopenblas-serial-dev libsuitesparse-dev libxsimd-dev libxxhash-dev ninja-build \
    nlohmann-json3-dev pkg-config zlib1g-dev
  [[ ${QUADBOUND_MPI:-ON} == OFF ]] || command -v mpicc >/dev/null ||
    need_packages libopenmpi-dev openmpi-bin
}

# build PRESET TARGET...
build() (
  mkdir -p "$root/build"
  exec 9>"$root/build/$1.lock"
  flock 9 # mpirun may start several copies of a script
  # An update of the project may need new packages, and then changes this file.
  if [[ ! $root/build/$1/build.ninja -nt $root/scripts/common.sh ]]; then
    need_libraries
    cmake -S "$root" --preset "$1" -DQUADBOUND_MPI="${QUADBOUND_MPI:-ON}" >&2
  fi
  cmake --build "$root/build/$1" --target "${@:2}" | sed -u '/^ninja: no work\|Re-checking globbed/d' >&2
)

# The program, and the CUDA module if this machine has a driver for it.
build_program() {
  build release quadbound_cli
  if [[ -e /dev/nvidiactl || -e /usr/lib/wsl/lib/libcuda.so.1 ]] &&
    grep -q '^build quadbound_cuda:' "$root/build/release/build.ninja"; then
    build release quadbound_cuda
  fi
}

# python_environment NAME REQUIREMENTS: makes build/NAME a virtual environment that has them.
python_environment() {
  local folder=$root/build/$1
  cmp -s "$2" "$folder/requirements.txt" && return 0
  python3 -c 'import ensurepip' 2>/dev/null || need_packages python3-venv
  python3 -m venv "$folder" >&2
  "$folder/bin/pip" install --quiet --disable-pip-version-check -r "$2" >&2
  cp "$2" "$folder/requirements.txt"
}
