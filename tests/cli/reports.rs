//! What the command tells and shows.

use crate::common::*;
use crate::sandbox::Sandbox;

fn sandbox_with_take() -> Sandbox {
    let sandbox = Sandbox::new();
    let speech = delayed(&voice(1.0, RATE), samples(1.0));
    sandbox.put_signal("in.wav", &mixed(&speech, &white(1, samples(2.0), 0.01)));
    sandbox
}

#[test]
fn the_report_gives_the_noise_level_before_and_after() {
    let sandbox = sandbox_with_take();
    let line = "denoise in.wav -o out.wav --learn 0..1 --method magnitude --alpha 6 --reduction 12";
    let report = sandbox.report(line);
    let number = |name: &str| report[name].as_f64().unwrap();
    assert!((number("noise_before_db") + 40.0).abs() < 0.3);
    assert!((number("noise_after_db") + 52.0).abs() < 0.3);
    assert_eq!(number("duration_s"), 2.0);

    let run = sandbox.succeed(line);
    assert!(run.text().starts_with("in.wav -> out.wav: noise -40."));
    assert!(run.text().contains("x real time") && run.text().lines().count() == 1);
    assert_eq!(run.stderr, "", "a pipe gets no progress bar");
    assert_eq!(sandbox.succeed(&format!("{line} --quiet")).text(), "");
}

#[test]
fn a_refusal_is_json_too() {
    let run = sandbox_with_take().run_with_input("denoise in.wav -o in.wav --json", &[]);
    assert_eq!(run.json()["ok"], false);
    assert_eq!(run.json()["error"]["file"], "in.wav");
}

#[test]
fn the_plot_shows_the_noise_before_and_as_removed_but_not_after() {
    let sandbox = sandbox_with_take();
    sandbox.succeed("denoise in.wav -o out.wav --learn 0..1 --reduction 40 --method wiener --alpha 6 --plot a.png");
    sandbox.succeed("plot in.wav out.wav -o b.png");
    for name in ["a.png", "b.png"] {
        let decoder = png::Decoder::new(std::io::Cursor::new(sandbox.bytes(name)));
        let mut reader = decoder.read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut pixels).unwrap();
        // The middle of each panel, in the opening pause.
        let [before, after, removed] = [1, 3, 5].map(|sixths| {
            let row = &pixels[info.height as usize * sixths / 6 * info.line_size..];
            row[600..1200].iter().map(|&c| f32::from(c)).sum::<f32>()
        });
        assert!(after < 0.5 * before && (removed / before - 1.0).abs() < 0.2);
    }
}

#[test]
fn a_batch_gets_a_plot_for_each_file_even_an_empty_one() {
    let sandbox = sandbox_with_take();
    sandbox.put_signal("empty.wav", &[]);
    sandbox.refuse(
        "denoise in.wav empty.wav -o out/ --plot a.png",
        &["a.png", "folder"],
    );
    sandbox.succeed("denoise in.wav empty.wav -o out/ --plot plots/ --method off");
    assert_eq!(
        sandbox.files()[4..],
        ["plots/empty.wav.png", "plots/in.wav.png"]
    );
}

#[test]
fn a_reduction_that_only_part_of_the_file_got_is_not_claimed_for_all() {
    let sandbox = Sandbox::new();
    let line = "denoise in.wav -o out.wav --learn 0..1 --method magnitude --alpha 4";
    let hiss = white(1, samples(11.0), 0.001);
    sandbox.put_signal("in.wav", &hiss);
    assert!(sandbox.report(line)["less_reduced_s"].is_null());

    let machine = delayed(&white(2, samples(6.0), 0.05), samples(5.0));
    sandbox.put_signal("in.wav", &mixed(&hiss, &machine));
    let report = sandbox.report(line);
    assert_eq!(report["less_reduced_s"], serde_json::json!([5.0, 11.0]));
    assert!(report["less_reduced_db"].as_f64().unwrap() < 2.0);
    assert!(sandbox.succeed(line).text().contains("in part of it"));
}

#[test]
fn the_hums_frequency_and_depth_are_reported() {
    let sandbox = sandbox_with_take();
    let line = "denoise in.wav -o out.wav --method smooth";
    assert!(sandbox.report(line)["hum_hz"].is_null());
    let hum = harmonics(6.0, RATE, |_| 59.9, |hz, _| 0.6 / hz);
    sandbox.put_signal("in.wav", &mixed(&hum, &white(1, hum.len(), 1e-4)));
    let report = sandbox.report(line);
    assert!(
        (report["hum_hz"].as_f64().unwrap() - 59.9).abs() < 0.05,
        "{report}"
    );
    assert!(report["hum_depth_db"].as_f64().unwrap() > 15.0, "{report}");
    assert!(sandbox.succeed(line).text().contains("hum at 59."));
}
