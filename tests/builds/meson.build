project('program', 'c')
executable('static', 'hello.c', dependencies: dependency('dict-rs'))
executable('shared', 'hello.c', dependencies: subproject('dict-rs').get_variable('dict_rs_shared_dep'))
