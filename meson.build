# For use as a subproject. dependency('dict-rs') gives the static library of the generation that the
# option abi names, and so does its own pkg-config name, such as dict-rs-7.4. The variables are
# dict_rs_dep, and on Linux dict_rs_shared_dep.
project('dict-rs', 'c', meson_version: '>=0.61', version: run_command(
  'sed', '-n', 's/^version = "\\(.*\\)"/\\1/p', files('Cargo.toml'), check: true).stdout().strip())

fs = import('fs')
abi = get_option('abi')
name = 'dict-rs-' + abi
assert(abi.contains('.') and fs.exists('src/dict/generations' / abi + '.rs'), 'abi=' + abi + ' is not a generation; see docs/generations.md')
assert(not meson.is_cross_build() or get_option('triple') != '', 'cross-compiling needs the option triple')

is_elf = host_machine.system() == 'linux'
compiler = meson.get_compiler('c')

# Of the parent's flags, the Rust needs only those about debugging information.
sources = run_command('find', 'src', 'codegen', 'packaging', '-type', 'f', check: true).stdout().strip().split('\n')
parts = custom_target(name,
  output: ['static.o', 'shared.o', 'versions.map', 'symbol_version.h'],
  command: [find_program('sh', native: true), files('packaging/objects.sh'), abi, '@OUTDIR@',
    get_option('debug') ? '-g' : '-g0', get_option('c_args')],
  env: {
    'CARGO': find_program('cargo', native: true).full_path(),
    'CARGO_TARGET_DIR': meson.current_build_dir() / 'cargo',
    'RUST_TARGET': get_option('triple'),
    'CHECKED': get_option('checked') ? '1' : '0',
  },
  depend_files: files(sources, 'build.rs', 'Cargo.toml', 'Cargo.lock'))

# Our few lines of C are compiled as the parent's are, but not with its warnings, dialect, sanitizers or LTO.
names = files('packaging/sds_names.c', 'packaging/list_names.c')
variadic = files('src/sds/ffi/variadic.c')
flags = ['-w', '-std=gnu11', '-fPIC', '-fno-lto', '-fno-sanitize=all', '-fvisibility=default']
options = ['b_lto=false', 'unity=off']
archive = static_library(name, names, variadic, parts[0], c_args: flags, override_options: options, pic: true)
install_data('LICENSE', 'NOTICES', install_dir: get_option('datadir') / 'dict-rs')

# On some processors the library calls dlsym, which before glibc 2.34 is in a library of its own.
system_libraries = is_elf ? [compiler.find_library('dl', required: false)] : []
headers = include_directories(fs.is_dir('include' / abi) ? ['include' / abi, 'include'] : ['include'])
dict_rs_dep = declare_dependency(link_with: archive, include_directories: headers, dependencies: system_libraries,
  link_args: host_machine.system() == 'darwin' ? '-Wl,-dead_strip' : '-Wl,--gc-sections')

if is_elf
  # A build in which every program is static cannot link a shared library.
  is_wanted = '-static' not in get_option('c_link_args') + get_option('c_args')
  shared = shared_library(name, names, variadic, parts[1], parts[3], c_args: flags + '-DDICT_RS_SHARED',
    link_args: ['-Wl,--version-script=' + parts[2].full_path(), '-Wl,-Bsymbolic-functions,--gc-sections,-z,relro,-z,now'],
    dependencies: system_libraries, override_options: options + 'b_lundef=false', soversion: 1,
    build_by_default: is_wanted, install: is_wanted)
  plain_names = static_library(name + '-names', names, c_args: flags, override_options: options, pic: true)
  dict_rs_shared_dep = declare_dependency(link_with: [plain_names, shared], include_directories: headers)
endif
meson.override_dependency('dict-rs', dict_rs_dep)
meson.override_dependency(name, dict_rs_dep)
