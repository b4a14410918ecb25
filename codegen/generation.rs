//! The generations of dict.c, and the conditions that tell them apart.

/// Oldest first. Each has a file in `src/abi/`.
const NAMES: [&str; 6] = ["3.2", "5.0", "6.2", "7.0", "7.2", "7.4"];
const DEFAULT: &str = "6.2";

/// The generation being built.
#[derive(Clone, Copy)]
pub struct Generation {
    pub name: &'static str,
}

impl Generation {
    /// The one that `DICT_ABI` names.
    pub fn from_env() -> Self {
        println!("cargo::rerun-if-env-changed=DICT_ABI");
        let wanted = std::env::var("DICT_ABI").unwrap_or(DEFAULT.into());
        let Some(name) = NAMES.into_iter().find(|name| *name == wanted) else {
            eprintln!("DICT_ABI={wanted} is not a generation; choose one of {}", NAMES.join(" "));
            std::process::exit(1);
        };
        Self { name }
    }

    /// Whether a condition such as `since = "7.0"` holds.
    pub fn satisfies(self, condition: &str, other: &str) -> bool {
        let age = |name| NAMES.iter().position(|known| *known == name).expect("a generation");
        match condition {
            "abi" => age(self.name) == age(other),
            "since" => age(self.name) >= age(other),
            "before" => age(self.name) < age(other),
            _ => panic!("unknown condition {condition}"),
        }
    }

    /// Makes those conditions available to `#[cfg]`.
    pub fn configure_rustc(self) {
        for condition in ["abi", "since", "before"] {
            for other in NAMES {
                println!("cargo::rustc-check-cfg=cfg({condition}, values(\"{other}\"))");
                if self.satisfies(condition, other) {
                    println!("cargo::rustc-cfg={condition}=\"{other}\"");
                }
            }
        }
    }
}
