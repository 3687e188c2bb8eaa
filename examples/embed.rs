//! Embeds the engine: `cargo run --example embed --no-default-features`.

use unhiss::dsp::{Config, Engine, Layout, LayoutError};

fn main() -> Result<(), LayoutError> {
    let layout = Layout {
        sample_rate: 48_000.0,
        channels: 1,
        sidechain_channels: 0,
    };
    let mut config = Config::default();
    let mut engine = Engine::with_config(layout, &config)?;
    for second in 0..3 {
        config.learn = second == 0; // The first second is taken for noise alone.
        engine.configure(&config);
        let mut hum: Vec<f32> = (0..48_000)
            .map(|n| (n % 960) as f32 / 9600.0 - 0.05)
            .collect();
        engine.process(&mut [&mut hum], &[]); // In place, in blocks of any length.
        let power = hum.iter().map(|x| x * x).sum::<f32>() / 48_000.0;
        println!("second {second}: {:.1} dBFS", 10.0 * power.log10());
    }
    Ok(())
}
