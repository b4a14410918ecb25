project('program', 'c')
dict_rs = 'run.sh puts the line from docs/installing.md here'
executable('static', 'hello.c', dependencies: dict_rs)
executable('shared', 'hello.c', dependencies: subproject('dict-rs').get_variable('dict_rs_shared_dep'), install: true)
