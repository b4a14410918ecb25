//! Takes the library's object out of rustc's archive, and writes a copy for each form of the library.
//! Usage: bind ARCHIVE FOLDER
//!
//! The rest of the archive is Rust's own copy of libgcc and libm, which must not replace the program's.
//!
//! The copies differ in how their symbols bind. A *weak* symbol gives way to the program's own of that name.
//! A *protected* function is the one that its plugin calls, even in a host that exports the same name.
//! Stable Rust can ask for neither, and objcopy cannot protect, so two bytes of each ELF symbol are set here.

use std::process::ExitCode;
use std::{env, fs};

/// How the symbols of one copy bind. Those of sds and the list are weak in every copy.
struct Form {
    file: &'static str,
    is_dict_weak: bool,
    is_protected: bool,
}

const FORMS: [Form; 3] = [
    Form { file: "static.o", is_dict_weak: true, is_protected: true },
    // A program that is not position-independent cannot take the address of a shared library's protected function.
    Form { file: "shared.o", is_dict_weak: false, is_protected: false },
    Form { file: "host.o", is_dict_weak: false, is_protected: true },
];

/// The name and contents of each member of an `ar` archive. A name runs on into whatever follows it.
fn members(archive: &[u8]) -> Option<Vec<(&[u8], &[u8])>> {
    const HEADER: usize = 60;
    let number = |text: &[u8]| str::from_utf8(text).ok()?.trim().parse::<usize>().ok();
    let (mut rest, mut members) = (archive.strip_prefix(b"!<arch>\n")?, Vec::new());
    let mut long_names = &[][..];
    while let Some((header, after)) = rest.split_at_checked(HEADER) {
        let (name, contents) = (&header[..16], after.get(..number(&header[48..58])?)?);
        rest = after.get(contents.len().next_multiple_of(2)..).unwrap_or_default();
        match name {
            // GNU's format keeps long names in a member of their own, and BSD's puts each before its contents.
            [b'/', b'/', ..] => long_names = contents,
            [b'/', b'0'..=b'9', ..] => {
                members.push((long_names.get(number(&name[1..])?..)?, contents))
            }
            [b'#', b'1', b'/', size @ ..] => {
                members.push(contents.split_at_checked(number(size)?)?)
            }
            _ => members.push((name, contents)),
        }
    }
    Some(members)
}

/// An ELF object, of either width and either byte order.
struct Elf<'a>(&'a [u8]);

impl Elf<'_> {
    /// Chooses between a number for 32-bit objects and one for 64-bit objects.
    fn either(&self, narrow: usize, wide: usize) -> usize {
        if self.0[4] == 1 { narrow } else { wide }
    }

    fn number(&self, at: usize, size: usize) -> usize {
        let (bytes, is_little_endian) = (self.0[at..at + size].iter(), self.0[5] == 1);
        let append = |number: usize, &byte: &u8| number << 8 | usize::from(byte);
        if is_little_endian { bytes.rev().fold(0, append) } else { bytes.fold(0, append) }
    }

    /// The type, offset, size and link of each section.
    fn sections(&self) -> Vec<[usize; 4]> {
        let word = self.either(4, 8);
        let (first, count) =
            (self.number(self.either(32, 40), word), self.number(self.either(48, 60), 2));
        let section = |at: usize| {
            [(4, 4), (8 + 2 * word, word), (8 + 3 * word, word), (8 + 4 * word, 4)]
                .map(|(offset, size)| self.number(at + offset, size))
        };
        (0..count).map(|index| section(first + index * self.either(40, 64))).collect()
    }

    /// A copy of the object in which each global symbol that it defines binds as `form` says.
    fn bound(&self, form: &Form) -> Option<Vec<u8>> {
        const SHT_SYMTAB: usize = 2;
        const STB_GLOBAL: u8 = 1;
        const STB_WEAK: u8 = 2;
        const STT_FUNC: u8 = 2;
        const STV_HIDDEN: u8 = 2;
        const STV_PROTECTED: u8 = 3;
        let (sections, mut copy) = (self.sections(), self.0.to_vec());
        let &[_, start, size, link] = sections.iter().find(|section| section[0] == SHT_SYMTAB)?;
        let [_, names, ..] = sections[link];
        for symbol in (start..start + size).step_by(self.either(16, 24)) {
            // These are the places of `st_info`, `st_other` and `st_shndx`.
            let [info, other, section] = [0, 1, 2].map(|at| symbol + self.either(12, 4) + at);
            let (binding, kind) = (copy[info] >> 4, copy[info] & 15);
            let name = &self.0[names + self.number(symbol, 4)..];
            // Unoptimised code names Rust's unwinder, which it never calls and which the library lacks.
            if name.starts_with(b"rust_eh_personality") {
                copy[info] = STB_WEAK << 4 | kind;
            }
            if binding != STB_GLOBAL || self.number(section, 2) == 0 {
                continue;
            }
            if form.is_dict_weak || name.starts_with(b"dict_rs_") {
                copy[info] = STB_WEAK << 4 | kind;
            }
            if name.starts_with(b"dict_rs_internal_") {
                copy[other] |= STV_HIDDEN;
            } else if form.is_protected && kind == STT_FUNC {
                // Variables are left alone, since a program that is not position-independent could not use them.
                copy[other] |= STV_PROTECTED;
            }
        }
        Some(copy)
    }
}

fn run(archive: &str, folder: &str) -> Result<(), String> {
    let bytes = fs::read(archive).map_err(|error| format!("{archive}: {error}"))?;
    let members = members(&bytes).ok_or(format!("{archive} is not an archive"))?;
    let of_crate =
        |name: &'static [u8]| members.iter().filter(move |member| member.0.starts_with(name));
    let [&(_, object)] = of_crate(b"dict_rs-").chain(of_crate(b"core-")).collect::<Vec<_>>()[..]
    else {
        return Err("rustc did not make one object of the library; take any option about LTO out of Cargo's rustflags".into());
    };
    let is_elf = object.starts_with(b"\x7fELF");
    for form in FORMS {
        let copy = if is_elf { Elf(object).bound(&form) } else { Some(object.to_vec()) };
        let (path, copy) = (format!("{folder}/{}", form.file), copy.ok_or("no symbol table")?);
        fs::write(&path, copy).map_err(|error| format!("{path}: {error}"))?;
    }
    Ok(())
}

fn main() -> ExitCode {
    let result = match &env::args().collect::<Vec<_>>()[1..] {
        [archive, folder] => run(archive, folder),
        _ => Err("usage: bind ARCHIVE FOLDER".into()),
    };
    result
        .inspect_err(|error| eprintln!("dict-rs: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
