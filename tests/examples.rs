//! The examples print what they should, and the C samples in the docs compile and run.

use std::fs;
use std::process::{Command, Output};
use std::sync::Mutex;

const ABI: &str = env!("DICT_ABI");

/// Builds `build/<ABI>/<program>`, and runs it.
fn run(program: &str, arguments: &[&str]) -> Output {
    static ONE_MAKE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_MAKE_AT_A_TIME.lock();
    let program = format!("build/{ABI}/{program}");
    let mut make = Command::new("make");
    make.args(["--silent", &format!("ABI={ABI}"), &program]).env_remove("MAKEFLAGS");
    assert!(make.status().unwrap().success(), "{program} does not build");
    Command::new(program).args(arguments).env("LC_ALL", "C").output().unwrap()
}

fn output_of(program: &str, arguments: &[&str]) -> String {
    let output = run(program, arguments);
    assert!(output.status.success(), "{program}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn word_count() {
    let file = format!("{}/words-{ABI}.txt", env!("CARGO_TARGET_TMPDIR"));
    fs::write(&file, "To be, or not\r\nto be: café TO").unwrap();
    let output = output_of("examples/word_count", &[&file]);
    let counts =
        "      3 to\n      2 be\n      1 café\n      1 not\n      1 or\n\n8 words, 5 different\n";
    assert_eq!(output, counts);
    assert!(
        output_of("examples/word_count", &["--stats", &file]).ends_with(" bytes in the table\n")
    );
    fs::write(&file, "नमस्ते co\u{ad}operate cooperate नमस्ते\u{200b}नमस्ते").unwrap();
    assert!(
        output_of("examples/word_count", &[&file])
            .starts_with("      3 नमस्ते\n      2 cooperate\n\n")
    );
    assert!(output_of("examples/word_count", &["/dev/null"]).contains("0 words"));
    for unreadable in ["no-such-file", "src"] {
        let output = run("examples/word_count", &[unreadable]);
        assert!(
            output.status.code() == Some(1) && output.stderr.starts_with(unreadable.as_bytes())
        );
    }
}

#[test]
fn word_count_reads_text_as_people_save_it() {
    let file = format!("{}/saved-{ABI}.txt", env!("CARGO_TARGET_TMPDIR"));
    let text = "\u{feff}“Été”\u{a0}été—ÉTÉ 😀 naïve–‘Naïve’ 𐐀";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let (utf8, little) = (text.as_bytes(), utf16(u16::to_le_bytes));
    for bytes in [utf8, &utf8[3..], &little, &utf16(u16::to_be_bytes)] {
        fs::write(&file, bytes).unwrap();
        let output = output_of("examples/word_count", &[&file]);
        assert!(output.starts_with("      3 été\n      2 naïve\n      1 𐐨\n\n"), "{output}");
    }
    for bytes in
        [&b"caf\xe9 au lait"[..], b"caf\xc3", b"\xff", b"a\0b\0", &little[..little.len() - 1]]
    {
        fs::write(&file, bytes).unwrap();
        let output = run("examples/word_count", &[&file]);
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(1) && said.contains("is not UTF-8"), "{bytes:?}");
    }
}

#[cfg(has = "privdata")]
#[test]
fn privdata() {
    let expected = "two names: 12 bytes\none name: 6 bytes\nreleased: 0 bytes\n";
    assert_eq!(output_of("examples/privdata", &[]), expected);
}

#[test]
fn cache() {
    let expected = "1000 pages are cached\npopular pages hit over 99% of the time\n";
    assert_eq!(output_of("examples/cache", &[]), expected);
}

#[test]
fn scan() {
    let expected = "call 100: 20000 keys\ncall 200: 1000 keys\nthe scan saw 1000 of the 1000 keys that stayed\n";
    assert_eq!(output_of("examples/scan", &[]), expected);
}

#[test]
fn channels() {
    let expected =
        "not a channel and a message: news \"unfinished\nNews: first edition\nNews: late edition\n";
    assert_eq!(output_of("examples/channels", &[]), expected);
}

/// A sample is a whole program, or the body of a `main`. What it prints is in `/* prints: ... */`.
#[cfg(all(has = "privdata", has = "resize_modes"))]
#[test]
fn samples_in_the_docs() {
    let pages = fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let text: String =
        pages.chain(["README.md".into()]).map(|page| fs::read_to_string(page).unwrap()).collect();
    let samples: Vec<_> =
        text.split("```c\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(!samples.is_empty());
    fs::create_dir_all("build/6.2/samples").unwrap();
    for (number, sample) in samples.into_iter().enumerate() {
        let includes = ["stdio", "string", "dict", "dict_typed", "sds", "adlist"]
            .map(|name| format!("#include <{name}.h>\n"));
        let wrapped = format!("{}int main(void) {{\n{sample}}}\n", includes.concat());
        let source = if sample.contains("int main") { sample } else { &wrapped };
        fs::write(format!("build/6.2/samples/{number}.c"), source).unwrap();
        let promised =
            sample.split("/* prints: ").skip(1).map(|rest| rest.split(" */").next().unwrap());
        let output = output_of(&format!("samples/{number}"), &[]);
        assert_eq!(output.lines().collect::<Vec<_>>(), promised.collect::<Vec<_>>(), "{sample}");
    }
}
