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
settings = {
  'CARGO': find_program('cargo', native: true).full_path(),
  'CARGO_TARGET_DIR': meson.current_build_dir() / 'cargo',
  'RUST_TARGET': get_option('triple'),
  'PACKAGING': is_elf ? 'elf' : 'portable',
  'CC': ' '.join(meson.get_compiler('c').cmd_array()),
  'CFLAGS': ' '.join(['-O2'] + get_option('c_args')),
  'LDFLAGS': ' '.join(get_option('c_link_args')),
}
foreach tool : meson.is_cross_build() ? ['ar', 'ld', 'nm', 'objcopy'] : []
  settings += {tool.to_upper(): run_command(
    meson.get_compiler('c').cmd_array(), '-print-prog-name=' + tool, check: true).stdout().strip()}
endforeach

sources = run_command('find', 'src', 'codegen', 'packaging', '-type', 'f', check: true).stdout().split()
libraries = custom_target(name,
  output: ['lib' + name + '.a', 'lib' + name + '-names.a'] + (is_elf ? ['lib' + name + '.so'] : []),
  command: [find_program('sh', native: true), files('packaging/build.sh'), abi, '@OUTDIR@'],
  env: settings,
  depend_files: files(sources, 'build.rs', 'Cargo.toml', 'Cargo.lock'),
  build_by_default: true)

headers = include_directories(fs.is_dir('include' / abi) ? ['include' / abi, 'include'] : ['include'])
dict_rs_dep = declare_dependency(link_with: libraries[0], include_directories: headers)
if is_elf
  dict_rs_shared_dep = declare_dependency(link_with: [libraries[1], libraries[2]], include_directories: headers)
endif
meson.override_dependency('dict-rs', dict_rs_dep)
meson.override_dependency(name, dict_rs_dep)
