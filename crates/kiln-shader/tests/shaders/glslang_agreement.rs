//! GLSL means what it means to glslang alone. Random text goes through both, and they must give
//! the same SPIR-V or both refuse it.

use std::{fs, process::Command};

use fastrand::Rng;
use kiln_shader::ShaderCache;

use crate::{fuzz::rounds, support::*};

const HEADERS: [&str; 3] = ["a.h", "b.h", "c.h"];

/// Writes statements, each of which leaves its mark in the SPIR-V, among all that may hide them.
struct Writer {
    rng: Rng,
    /// Whether the version of GLSL has continued lines.
    continues: bool,
    reads_line: bool,
}

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        self.rng.choice(choices).unwrap()
    }

    fn statement(&mut self) -> String {
        let value = match self.rng.u8(..6) {
            0 => self.pick(&["A", "B", "F ( 3 )", "DEFINED"]).into(),
            1 if self.reads_line => self.pick(&["__LINE__", "HERE"]).into(),
            _ => self.rng.u32(..1000).to_string(),
        };
        format!("o = o * 3 + {value} ;")
    }

    /// Lines of a function's body, which may include the headers from `first_header` on.
    fn lines(&mut self, depth: u32, first_header: usize) -> String {
        (0..self.rng.u8(1..6)).map(|_| self.line(depth, first_header)).collect()
    }

    fn line(&mut self, depth: u32, first_header: usize) -> String {
        let name = self.pick(&["A", "B"]);
        let plain = match self.rng.u8(..12) {
            0 | 1 if depth < 2 => {
                let tests = ["# if A > 500", "# ifdef FLAG", "# ifndef FLAG", "# if 0", "# if 1"];
                let test = self.pick(&tests);
                let other = self.pick(&["# else", "# elif B < 500", "# elif defined ( FLAG )"]);
                let [test, other, end] = [test, other, "# endif"].map(|it| self.disguise(it));
                let [first, second] = [(); 2].map(|()| self.lines(depth + 1, first_header));
                return format!("{test}{first}{other}{second}{end}");
            }
            2 | 3 if first_header < HEADERS.len() => {
                format!("# include \"{}\"", HEADERS[self.rng.usize(first_header..HEADERS.len())])
            }
            4 => {
                let definition = format!("# define {name} {}", self.rng.u32(..1000));
                return self.disguise(&format!("# undef {name}")) + &self.disguise(&definition);
            }
            5 => self.pick(&["# define FLAG", "# undef FLAG", "#", "# pragma unknown", ""]).into(),
            6 => {
                let definition = format!("# define UNUSED {}", self.statement());
                return self.disguise("# undef UNUSED") + &self.disguise(&definition);
            }
            7 => {
                let hidden = self.statement();
                return match self.rng.u8(..5) {
                    0 => format!("// a \\\n{hidden}\n"),
                    1 => format!("// é \\ \n{hidden}\n"),
                    2 => format!("/* \"\n#include \"b.h\"\n{hidden} // */ {hidden}\n"),
                    3 => format!("#pragma text(\"\\\" /*\")\n{hidden} // */\n"),
                    _ => format!("#undef UNUSED\n#define UNUSED \\ // a\n{hidden}\n"),
                };
            }
            _ => self.statement(),
        };
        self.disguise(&plain)
    }

    /// A line with comments for some of its spaces, and perhaps continued in any place.
    fn disguise(&mut self, plain: &str) -> String {
        let gaps = ["/**/", "/* \n */", "/*\n\n#endif\n*/", "/*/ // * */", "\t"];
        let mut text = String::new();
        for c in format!(" {plain} ").chars() {
            match c {
                ' ' if self.rng.u8(..8) == 0 => text += self.pick(&gaps),
                _ => text.push(c),
            }
        }
        text += self.pick(&["", "", "", "// a /*", "// #if"]);
        if self.continues && self.rng.u8(..4) == 0 {
            text.insert_str(self.rng.usize(..=text.len()), "\\\n");
        }
        text + self.pick(&["\n", "\n", "\n\n"])
    }

    fn files(&mut self, version: &str) -> Vec<(&'static str, String)> {
        let mut files = Vec::new();
        for (index, name) in HEADERS.into_iter().enumerate() {
            let lines = self.lines(1, index + 1);
            // Two headers may have the same guard.
            let guard = self.pick(&["", "ONE", "TWO"]);
            let guarded = format!("#ifndef {guard}\n#define {guard}\n{lines}#endif\n");
            files.push((name, if guard.is_empty() { lines } else { guarded }));
        }
        let renumbering = self.pick(&["", "", "#line 100\n"]);
        let body = [(); 3].map(|()| self.lines(0, 0)).join(renumbering);
        let root = format!(
            "// A comment.\n\n#version {version}\n{}
            #extension GL_GOOGLE_include_directive : require
            #define A 1\n#define B 2\n#define F(x) (x + A)\n{}
            layout(location = 0) out int o;\nvoid main() {{\n{body}}}\n",
            self.pick(&["", "#pragma once\n"]),
            if self.reads_line { "#define HERE __LINE__" } else { "" },
        );
        files.push(("main.frag", root));
        files
    }
}

#[test]
fn random_text_compiles_to_the_same_spirv() {
    let (mut agreed, mut total) = (0, 0);
    for (seed, mut rng) in rounds(40) {
        let version = if rng.u8(..4) == 0 { "410" } else { "450" };
        let mut writer = Writer { continues: version == "450", reads_line: rng.u8(..3) == 0, rng };
        let folder = Folder::new(&[]);
        let files = writer.files(version);
        files.iter().for_each(|(name, text)| folder.write(name, text));

        let mut glslang = Command::new("glslangValidator");
        glslang.args(["--target-env", "vulkan1.2", "-DDEFINED=7", "main.frag"]);
        let output = glslang.current_dir(&folder.dir).output().unwrap();
        let alone =
            output.status.success().then(|| fs::read(folder.dir.path().join("frag.spv")).unwrap());
        let source = folder.shaders.load("main.frag").define_value("DEFINED", 7);
        let kiln = ShaderCache::default().modules(&source).map(|modules| modules[0].to_bytes());

        let log = String::from_utf8_lossy(&output.stdout);
        assert!(
            kiln.as_ref().ok() == alone.as_ref(),
            "seed {seed}: {:?}\n{log}\n{files:#?}",
            kiln.err()
        );
        (agreed, total) = (agreed + u32::from(alone.is_some()), total + 1);
    }
    assert!(agreed * 2 > total, "only {agreed} of {total} compiled");
}
