//! The window under the habits of real hosts: mapping late, scaling, and wanting their keys.

use crate::hosted::Hosted;
use crate::screen::{Frame, Screen, Size};
use crate::vst;
use anyhow::{Context, Result, ensure};
use std::thread::sleep;
use std::time::Duration;
use test_host::parameter_id;
use test_host::vst3::Edit;

pub fn run<P: Hosted>(screen: &Screen, format: &str, load: impl Fn() -> Result<P>) -> Result<()> {
    type Check<P> = fn(&Screen, &Frame, &mut P) -> Result<()>;
    let checks: [(&str, Check<P>); 3] = [
        ("is drawn in a frame that maps it late", mapped_late),
        ("tells its true size at every scale", scales),
        ("leaves the keys to the host after a click", keys),
    ];
    for (name, check) in checks {
        let frame = screen.frame(0)?;
        let mut plugin = load()?;
        let result = check(screen, &frame, &mut plugin);
        let closed = plugin.close();
        result
            .and(closed)
            .with_context(|| format!("{format}: the editor {name}"))?;
        println!("{format}: the editor {name}");
    }
    Ok(())
}

fn mapped_late(_: &Screen, frame: &Frame, plugin: &mut impl Hosted) -> Result<()> {
    frame.hold_maps()?;
    plugin.open(frame)?;
    sleep(Duration::from_secs(1));
    frame.map_editor()?;
    plugin.wait_until(frame, "a picture", || Ok(frame.picture()?.has_text()))
}

fn scales(_: &Screen, frame: &Frame, plugin: &mut impl Hosted) -> Result<()> {
    let usual = plugin.open_scaled(frame, None)?;
    let at = |scale: f64| usual.map(|side| (f64::from(side) * scale).round() as u32);
    let expect = |told: Size, scale| {
        let sizes = [told, frame.editor_size()?];
        ensure!(
            sizes == [at(scale); 2],
            "told and true sizes are {sizes:?} at {scale}"
        );
        Ok(())
    };
    let before = plugin.save_state()?;
    for scale in [2.0, 2.0, 1.25] {
        plugin.close()?;
        expect(plugin.open_scaled(frame, Some(scale))?, scale)?;
    }
    let requests = plugin.resize_requests();
    plugin.set_scale(1.5)?;
    ensure!(
        plugin.resize_requests() > requests,
        "the host was not asked for a new size"
    );
    plugin.wait_until_drawn(frame)?;
    expect(plugin.size()?, 1.5)?;
    ensure!(
        plugin.save_state()? == before,
        "scaling changed the project"
    );

    plugin.resize([1, 1])?;
    let least = plugin.size()?;
    plugin.set_scale(1.0)?;
    plugin.resize([1, 1])?;
    ensure!(
        plugin.size()?.map(|side| 3 * side / 2) == least,
        "the least size is not scaled"
    );
    Ok(())
}

fn click(screen: &Screen, frame: &Frame, label: &str) -> Result<()> {
    frame.point(screen.find(label)?)?;
    frame.press(true)?;
    frame.press(false)
}

fn keys(screen: &Screen, frame: &Frame, plugin: &mut impl Hosted) -> Result<()> {
    plugin.open(frame)?;
    plugin.wait_until_drawn(frame)?;
    click(screen, frame, "Learn")?;
    plugin.wait_until(frame, "the focus to come back", || frame.has_focus())?;
    ensure!(
        frame.editor_takes_keys()? == [false; 2],
        "the editor still listens for keys"
    );
    Ok(())
}

pub fn edits_come_on_the_main_thread(screen: &Screen, mut instance: vst::Instance) -> Result<()> {
    let frame = screen.frame(0)?;
    let (handler, learn) = (instance.plugin.handler.clone(), parameter_id("learn"));
    instance.open(&frame)?;
    instance.wait_until_drawn(&frame)?;
    click(screen, &frame, "Learn")?;
    let gesture = [Edit::Begin(learn), Edit::Set(learn, 1.0), Edit::End(learn)];
    instance.wait_until(&frame, "a gesture", || Ok(handler.edits() == gesture))?;
    ensure!(
        instance.plugin.position("learn") == 1.0,
        "an idle plugin missed the edit"
    );
    println!("VST3: edits come on the main thread");
    instance.close()
}
