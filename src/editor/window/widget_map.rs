//! Says where each control is, for tests that work a real window by mouse.
//!
//! If `UNHISS_WIDGET_MAP` names a file, it is kept up to date with a JSON list of what a screen
//! reader would be told: each widget's label and value, whether it is on, and its middle in
//! physical pixels.

use std::path::PathBuf;
use std::{env, fs};

use egui::accesskit::{Node, Toggled};
use egui::{Context, FullOutput};
use serde_json::{Value, json};

struct WidgetMap {
    path: PathBuf,
    written: String,
}

pub fn install(context: &Context) {
    if let Some(path) = env::var_os("UNHISS_WIDGET_MAP") {
        context.enable_accesskit();
        context.add_plugin(WidgetMap {
            path: path.into(),
            written: String::new(),
        });
    }
}

fn describe(node: &Node, scale: f64) -> Option<Value> {
    let bounds = node.bounds()?;
    Some(json!({
        "label": node.label(),
        "value": node.value(),
        "on": node.toggled() == Some(Toggled::True),
        "x": (scale * (bounds.x0 + bounds.x1) / 2.0) as i32,
        "y": (scale * (bounds.y0 + bounds.y1) / 2.0) as i32,
    }))
}

impl egui::Plugin for WidgetMap {
    fn debug_name(&self) -> &'static str {
        "widget map"
    }

    fn output_hook(&mut self, _: &Context, output: &mut FullOutput) {
        let scale = output.pixels_per_point.into();
        let trees = output.platform_output.accesskit_update.iter();
        let nodes = trees.flat_map(|tree| &tree.nodes);
        let map = Value::from_iter(nodes.filter_map(|(_, node)| describe(node, scale))).to_string();
        // By way of a draft, so that a reader never finds half of it.
        let draft = self.path.with_extension("draft");
        if map != self.written
            && fs::write(&draft, &map).is_ok()
            && fs::rename(&draft, &self.path).is_ok()
        {
            self.written = map;
        }
    }
}
