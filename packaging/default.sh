#!/bin/sh
# Prints the PACKAGING that suits RUST_TARGET, or this machine.
case ${RUST_TARGET:-$(uname -s)} in
*[Ll]inux*) echo elf ;;
*) echo portable ;;
esac
