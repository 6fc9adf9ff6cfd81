//! The peers: banks of 256 linear modes, compiled for this very processor.
//!
//! Faust vectorises along time, which a recursion forbids, so its bank runs one mode at a time. The
//! plain C++ loop runs across the modes, as ours does, and is the harder one to beat.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

const FAUST_BANK: &str = r#"
import("stdfaust.lib");
process = _ <: par(i, 256, pm.modeFilter(100 + 37.3 * i, 3 - i / 128, 1 / (1 + i))) :> _;
"#;

const FAUST_GLUE: &str = r#"
#include <faust/dsp/dsp.h>
#include <faust/gui/UI.h>
#include <faust/gui/meta.h>
#include "bank.h"

static mydsp bank;

static void init() { bank.init(48000); }

static void compute(int frames, float *in, float *left, float *) { bank.compute(frames, &in, &left); }
"#;

/// Two-pole resonators with a gain to each side, as anyone would write them.
const PLAIN_LOOP: &str = r#"
#include <cmath>

const int modes = 256;
alignas(64) static float a1[modes], a2[modes], to_left[modes], to_right[modes], now[modes], before[modes];

static void init() {
    for (int m = 0; m < modes; m++) {
        double radius = std::exp(-2.5 / 48000), angle = 2 * M_PI * (100 + 37.3 * m) / 48000;
        a1[m] = 2 * radius * std::cos(angle);
        a2[m] = -radius * radius;
        to_left[m] = 1.0f / (1 + m);
        to_right[m] = 1.0f / (2 + m);
    }
}

static void compute(int frames, float *in, float *left, float *right) {
    for (int n = 0; n < frames; n++) {
        float x = in[n], l = 0, r = 0;
        for (int m = 0; m < modes; m++) {
            float y = a1[m] * now[m] + a2[m] * before[m] + x;
            before[m] = now[m];
            now[m] = y;
            l += to_left[m] * y;
            r += to_right[m] * y;
        }
        left[n] = l;
        right[n] = r;
    }
}
"#;

/// Prints the best mode-samples a second of several runs. Noise goes in, so nothing turns denormal.
const HARNESS: &str = r#"
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>

int main() {
    const int block = 256, blocks = 200;
    static float in[block], left[block], right[block];
    for (int n = 0; n < block; n++) in[n] = (n * 2654435761u >> 16) / 65536.0f - 0.5f;
    init();
    double best = 1e9;
    for (int run = 0; run < 30; run++) {
        std::clock_t start = std::clock();
        for (int k = 0; k < blocks; k++) {
            compute(block, in, left, right);
            // Keeps the compiler from dropping either side.
            asm volatile("" : : "r"(left), "r"(right) : "memory");
        }
        best = std::min(best, double(std::clock() - start) / CLOCKS_PER_SEC);
    }
    std::printf("%g\n", 256.0 * block * blocks / best);
}
"#;

/// The mode-samples a second of Faust's `pm.modeFilter`, in mono.
pub fn faust_mode_samples_per_s() -> Result<f64> {
    let main = [FAUST_GLUE, HARNESS].concat();
    measure("faust-bank", &[("bank.dsp", FAUST_BANK), ("main.cpp", &main)], |folder| {
        eprintln!("Compiling Faust's bank, which takes a minute.");
        output(folder, Command::new("faust").args(["-vec", "bank.dsp", "-o", "bank.h"]))?;
        output(folder, &mut compiler())
    })
}

/// The mode-samples a second of the plain loop, in stereo.
pub fn plain_mode_samples_per_s() -> Result<f64> {
    let main = [PLAIN_LOOP, HARNESS].concat();
    measure("plain-bank", &[("main.cpp", &main)], |folder| {
        output(folder, compiler().arg("-ffast-math"))
    })
}

fn compiler() -> Command {
    let mut command = Command::new("g++");
    command.args(["-O3", "-march=native", "main.cpp", "-o", "bank"]);
    command
}

/// What a peer prints. It is built in a folder beside this program, once for these `sources`.
fn measure(
    name: &str,
    sources: &[(&str, &str)],
    build: impl FnOnce(&Path) -> Result<String>,
) -> Result<f64> {
    let folder = std::env::current_exe()?.with_file_name(name);
    let program = folder.join("bank");
    let is_current = |(name, text): &(&str, &str)| {
        fs::read(folder.join(name)).is_ok_and(|old| old == text.as_bytes())
    };
    if !program.exists() || !sources.iter().all(is_current) {
        fs::create_dir_all(&folder)?;
        sources.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))?;
        build(&folder)?;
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
