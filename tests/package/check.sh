#!/usr/bin/env bash
# Usage: check.sh FUNCTION BUILD. Uses the project as others do, in a folder outside the checkout.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"

build=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp "$root"/examples/{portfolio.json,returns.csv} .
prefix=$work/moved
export OMPI_MCA_btl=self,vader OMPI_MCA_pml=ob1 OMPI_MCA_mpi_yield_when_idle=1
mpirun=(mpirun --allow-run-as-root --oversubscribe)

# expect TEXT COMMAND...
expect() {
  local output
  output=$("${@:2}" 2>&1) || output+=" (exit status $?)"
  [[ $output == *"$1"* ]] && return 0
  printf 'expected "%s" from %s, but got:\n%s\n' "$1" "${*:2}" "$output"
  return 1
}

install_and_move() {
  cmake --install "$build" --prefix "$work/installed" >/dev/null
  mv "$work/installed" "$prefix"
}

# build_project FOLDER OPTION...: into ./NAME, for the folder's last name.
build_project() {
  cmake -S "$root/$1" -B "${1##*/}" -G Ninja -DCMAKE_PREFIX_PATH="$prefix" "${@:2}"
  cmake --build "${1##*/}"
}

expect_portfolio() {
  expect $'optimal\nobjective   3.6374' "$@" solve portfolio.json --quiet
}

moved_program() {
  install_and_move
  expect_portfolio "$prefix/bin/quadbound"
  # An empty driver is enough to make the library look for its module.
  "$CXX" -shared -o libcuda.so.1 -x c++ /dev/null
  local no_gpu="libquadbound_cuda.so was not found"
  [[ $HAS_CUDA == OFF ]] || no_gpu="cudaGetDeviceCount failed"
  expect "$no_gpu" env LD_LIBRARY_PATH=. "$prefix/bin/quadbound" devices
  local library
  library=$(find "$prefix" -name libquadbound.so)
  cc "$root/tests/package/on_gpu.c" -I"$prefix/include" "$library" -o on_gpu
  expect "$no_gpu" env LD_LIBRARY_PATH=".:${library%/*}" ./on_gpu
  if [[ -e $build/libquadbound_mpi.so ]]; then
    expect "cpu, 2 ranks" "${mpirun[@]}" -n 2 "$prefix/bin/quadbound" solve portfolio.json
  fi

  find "$prefix" -name 'libquadbound_*.so' -delete
  expect_portfolio "$prefix/bin/quadbound"
  expect "has no libquadbound_mpi.so" env PMI_SIZE=2 "$prefix/bin/quadbound" solve portfolio.json
}

from_cxx() {
  install_and_move
  build_project examples/library
  expect "optimal: 0.2 at x = 0.4" library/two_scenarios
  expect "optimal: mean profit 27" library/oracle
  build_project tests/package/components
  expect "optimal: 0.2 at x = 0.4" components/shared
  expect "optimal: 0.2 at x = 0.4" components/static
  expect libquadbound.so ldd components/shared
  [[ $(ldd components/static) != *libquadbound* ]]
}

from_c_and_fortran() {
  need_packages gfortran
  install_and_move
  build_project examples/c -DCMAKE_C_FLAGS="-std=c99 -Wall -Wextra -Wpedantic -Werror"
  expect "optimal: 0.200" c/from_c
  expect "optimal: 3.637" c/from_c portfolio.json
  expect "absent.json: cannot open" c/from_c absent.json
  build_project examples/fortran -DCMAKE_Fortran_FLAGS="-std=f2018 -Wall -Wextra -Werror -fcheck=all"
  expect "optimal: 0.200 at x = 0.400" fortran/from_fortran

  PKG_CONFIG_PATH=$(find "$prefix" -name pkgconfig)
  export PKG_CONFIG_PATH
  local flags
  read -ra flags < <(pkg-config --cflags --libs quadbound-static)
  cc "$root/examples/c/main.c" "${flags[@]}" -o static
  expect "optimal: 0.200" ./static
  read -ra flags < <(pkg-config --cflags --libs quadbound)
  gfortran -fcheck=all "$prefix/include/quadbound/quadbound.f90" "$root/tests/package/every_call.f90" "${flags[@]}"
  expect "all is well" env LD_LIBRARY_PATH="$PKG_CONFIG_PATH/.." ./a.out
}

with_mpi() {
  install_and_move
  build_project examples/mpi -DCMAKE_Fortran_FLAGS="-std=f2018 -Wall -Wextra -Werror"
  expect "optimal on 3 ranks: x = 0.428571" "${mpirun[@]}" -n 3 mpi/own_scenarios
  expect "2 ranks: 3.637" "${mpirun[@]}" -n 2 mpi/from_a_file portfolio.json
}

exports() {
  # The name of each function that a header marks, and of each that is exported. Overloads count.
  cat "$root"/include/quadbound/*.h* | tr '\n' ' ' |
    grep -oP '(?<!class |define )QUADBOUND_API [^(;]*?\K\w+(?=\()' | sort >declared
  nm --dynamic --defined-only --demangle --just-symbols "$build/libquadbound.so" |
    grep -vP '^(typeinfo|vtable).* for quadbound::\w*Error$|^quadbound::(Array|\w+::Solver)::' |
    sed -E 's/(\[abi:\w+\])?\(.*//; s/.*:://' | sort >exported
  diff declared exported
  expect quadbound_solve cat exported
  expect "qcqp::Solver::update" nm --dynamic --defined-only --demangle "$build/libquadbound.so"
  [[ $(ldd "$build/libquadbound.so") != *@(libmpi|libcu)* ]]
}

debian() {
  need_packages dpkg-dev file
  cpack --config "$build/CPackConfig.cmake" -B .
  expect coinor-libcbc dpkg-deb --field quadbound_*.deb Depends
  [[ $(dpkg-deb --field quadbound_*.deb Depends) != *mpi* ]]
  local package
  for package in *.deb; do dpkg-deb --extract "$package" unpacked; done
  expect_portfolio unpacked/usr/bin/quadbound
  [[ ! -e $build/libquadbound_mpi.so ]] ||
    expect "cpu, 2 ranks" "${mpirun[@]}" -n 2 unpacked/usr/bin/quadbound solve portfolio.json
}

wheel() {
  need_packages chromium chromium-driver doxygen
  python_environment python "$root/tests/python/requirements.txt"
  local python=$root/build/python/bin/python wheel
  wheel=$(CUDAARCHS=${GPUS//,/;} QUADBOUND_WERROR=$WERROR "$root/scripts/wheel")
  "$python" -m pip install --disable-pip-version-check --no-deps --target site "$wheel"
  [[ $HAS_CUDA == OFF || -e site/quadbound/libquadbound_cuda.so ]]
  # Outside itself, the wheel may use only what every Linux has.
  local outside
  outside=$(ldd site/quadbound/{quadbound,_core*.so} | grep '=>' | grep -v "=> $work/site" |
    grep -vE '^\s(libc|libm|libpthread|libz|libgcc_s|libstdc\+\+)\.so' || true)
  [[ -z $outside ]] || { echo "$outside" && false; }
  export PATH=$work/site/bin:$PATH PYTHONPATH=$work/site
  expect_portfolio quadbound
  "$python" -B -m pytest -p no:cacheprovider "$root/tests/python"
  "$python" -B "$root/scripts/write_reference.py" reference
  expect "each time from where the last solve" cat reference/cpp/*qcqp*Solver.html
  expect "results, or none" cat reference/cpp/quadbound_8h.html
  expect "A bad update changes nothing" cat reference/python/quadbound.html
}

missing_libraries() {
  expect "sudo apt-get install libcli11-dev libxsimd-dev" cmake -S "$root" -B . -G Ninja -DQUADBOUND_CUDA=OFF \
    -DCMAKE_DISABLE_FIND_PACKAGE_CLI11=ON -DCMAKE_DISABLE_FIND_PACKAGE_xsimd=ON
}

manual() {
  command -v python3 >/dev/null || need_packages python3
  python3 -B "$root/tests/manual/benchmark_page.py"
  python3 -B "$root/tests/manual/check.py" "$build/quadbound"
}

as_subdirectory() {
  local folder=$root/build/threads
  cmake -S "$root/tests/package/threads" -B "$folder" -G Ninja
  cmake --build "$folder"
  # This TSan cannot start under the address randomisation of newer kernels.
  local run=(setarch -R env TSAN_OPTIONS=halt_on_error=1 "$folder/eight_threads")
  local samples=$root/tests/samples/v1
  expect "all match" "${run[@]}" "$samples"/{inline,mixed,blending,trades,budget,banks,hiring}.json \
    "$samples"/{sites,knapsack,can,sets,heating,investor,facility}.json "$samples/pentagon.dat-s"
  expect "ThreadSanitizer: data race" "${run[@]}"
}

"$1"
