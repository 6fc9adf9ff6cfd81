//! The peer: 256 of Faust's `pm.modeFilter`, vectorised and compiled for this very processor.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

const BANK: &str = r#"
import("stdfaust.lib");
process = _ <: par(i, 256, pm.modeFilter(100 + 37.3 * i, 3 - i / 128, 1 / (1 + i))) :> _;
"#;

/// Prints the best mode-samples a second of several runs. Noise goes in, so nothing turns denormal.
const HARNESS: &str = r#"
#include <cstdio>
#include <ctime>
#include <faust/dsp/dsp.h>
#include <faust/gui/UI.h>
#include <faust/gui/meta.h>
#include "bank.h"

static mydsp bank;

int main() {
    const int block = 256, blocks = 200;
    static float in[block], out[block];
    float *ins[] = {in}, *outs[] = {out};
    for (int n = 0; n < block; n++) in[n] = (n * 2654435761u >> 16) / 65536.0f - 0.5f;
    bank.init(48000);
    double best = 1e9;
    for (int run = 0; run < 30; run++) {
        std::clock_t start = std::clock();
        for (int k = 0; k < blocks; k++) bank.compute(block, ins, outs);
        best = std::min(best, double(std::clock() - start) / CLOCKS_PER_SEC);
    }
    std::printf("%g\n", 256.0 * block * blocks / best);
    return !std::isfinite(out[0]);
}
"#;

/// Faust's mode-samples a second. The program is built beside this one, once.
pub fn mode_samples_per_s() -> Result<f64> {
    let folder = std::env::current_exe()?.with_file_name("faust-bank");
    let (program, sources) = (folder.join("bank"), [("bank.dsp", BANK), ("main.cpp", HARNESS)]);
    let is_current = |(name, text): &(&str, &str)| {
        fs::read(folder.join(name)).is_ok_and(|old| old == text.as_bytes())
    };
    if !program.exists() || !sources.iter().all(is_current) {
        eprintln!("Compiling Faust's bank, which takes a minute.");
        fs::create_dir_all(&folder)?;
        sources.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))?;
        output(&folder, Command::new("faust").args(["-vec", "bank.dsp", "-o", "bank.h"]))?;
        output(
            &folder,
            Command::new("g++").args(["-O3", "-march=native", "main.cpp", "-o", "bank"]),
        )?;
    }
    Ok(output(&folder, &mut Command::new(program))?.trim().parse()?)
}

/// What `command` prints when it is run in `folder`.
pub fn output(folder: &Path, command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let done = command.current_dir(folder).output();
    let done =
        done.with_context(|| format!("{name} did not start; `cargo xtask bench` installs it"))?;
    ensure!(done.status.success(), "{name} failed: {}", String::from_utf8_lossy(&done.stderr));
    Ok(String::from_utf8(done.stdout)?)
}
