//! What an instance takes to exist, and what a hundred cost together.

use std::alloc::System;

use cpu_time::ThreadTime;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};
use test_signals::RATE;
use unhiss::dsp::{Engine, Settings};
use unhiss::offline::engine;

use crate::takes::Takes;
use crate::throughput::{BLOCK, play_block};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

const INSTANCES: usize = 100;
/// Two seconds.
const BLOCKS: usize = 188;

/// One instance's cost, in per cent of a core, when `count` take turns block by block.
fn cost_among(takes: &Takes, count: usize) -> f64 {
    let mut engines: Vec<Engine> = (0..count)
        .map(|_| engine(RATE, 1, 1, &Settings::default()))
        .collect();
    let clock = ThreadTime::now();
    for block in 0..BLOCKS {
        for engine in &mut engines {
            play_block(
                engine,
                &[&takes.mono_spill],
                &[&takes.references[0]],
                block * BLOCK,
                BLOCK,
            );
        }
    }
    100.0 * clock.elapsed().as_secs_f64() * f64::from(RATE) / (count * BLOCKS * BLOCK) as f64
}

pub fn report(takes: &Takes) {
    println!("\nA stereo engine with a stereo sidechain");
    for rate in [RATE, 192_000.0] {
        let (region, clock) = (Region::new(ALLOCATOR), ThreadTime::now());
        let _engine = engine(rate, 2, 2, &Settings::default());
        let (ms, heap) = (1e3 * clock.elapsed().as_secs_f64(), region.change());
        let megabytes = (heap.bytes_allocated - heap.bytes_deallocated) as f64 / 1e6;
        println!(
            "  {:<30}{megabytes:6.1} MB reserved, built in {ms:.1} ms",
            format!("{} kHz", rate / 1000.0)
        );
    }
    let (alone, crowded) = (cost_among(takes, 1), cost_among(takes, INSTANCES));
    println!("\nMono instances with a sidechain, each in per cent of a core");
    println!(
        "  alone {alone:.3}   among {INSTANCES} {crowded:.3} ({:.2}×)",
        crowded / alone
    );
}
