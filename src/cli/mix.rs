//! `kneescope mix`, and the flags that it shares with `generate`.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Instant;

use serde_json::{Value, json};

use super::Failure;
use super::flags::choice;
use super::output::{Output, figure_path, json_size, say, warn};
use super::size_list::SizeList;
use crate::base::units::{TypedSize, format_bytes};
use crate::curve::{SizeAxis, SizeUnit};
use crate::figure::{CurvePlot, Frame, Series};
use crate::session::CurveData;
use crate::traffic::{self, Catalogue, Matched, MixSetup, Volume, read_config};

#[derive(Debug, clap::Args)]
pub(super) struct MixFlags {
    /// A class and its volume, such as web=100 (requests/s), video=2Gbit/s or video=0.25GB/s; may be repeated
    #[arg(long = "class", value_name = "NAME=RATE", value_parser = class, required_unless_present = "config")]
    classes: Vec<(String, Volume)>,
    /// A folder of models in TRAGEN's layout. The built-in classes are video, web, downloads, images, social-media, media-mix and site-mix
    #[arg(long, value_name = "DIR")]
    models: Vec<PathBuf>,
    /// Which hit rate the model is for [default: requests]
    #[arg(long = "match", value_name = "WHAT", value_parser = choice::<Matched>())]
    matched: Option<Matched>,
    /// TRAGEN's config.json, in place of --class, --match and --requests
    #[arg(long, value_name = "FILE", conflicts_with = "classes")]
    pub(super) config: Option<PathBuf>,
}

fn class(text: &str) -> Result<(String, Volume), String> {
    let (name, volume) = text.rsplit_once('=').ok_or("give NAME=RATE, such as web=100")?;
    Ok((name.trim().to_owned(), volume.parse()?))
}

impl MixFlags {
    pub(super) fn setup(&self) -> Result<(MixSetup, Catalogue), Failure> {
        let mut setup = MixSetup { classes: self.classes.iter().cloned().collect(), ..MixSetup::default() };
        if setup.classes.len() < self.classes.len() {
            return Err(Failure::Usage("a class is given twice; give it once, with the sum of its volumes".to_owned()));
        }
        let mut roots: Vec<PathBuf> = self.models.clone();
        if let Some(path) = &self.config {
            let (read, notes) = read_config(path)?;
            warn(path, &notes);
            // TRAGEN keeps its config beside its models.
            roots.splice(..0, std::path::absolute(path).ok().and_then(|path| Some(path.parent()?.to_owned())));
            setup = read;
        }
        setup.matched = self.matched.unwrap_or(setup.matched);
        Ok((setup, Catalogue::new(&roots)?))
    }

    /// The files that the command reads, and so must not write.
    pub(super) fn inputs(&self, catalogue: &Catalogue) -> Vec<PathBuf> {
        let folders = catalogue.classes.iter().filter_map(|class| std::fs::read_dir(class.folder.as_ref()?).ok());
        let is_model_file = |path: &PathBuf| {
            ["fd.txt", "fd-fine.txt", "sz.txt", "sz-fine.txt", "popularity.txt", "available_fds.txt"]
                .iter()
                .any(|end| path.to_string_lossy().ends_with(end))
        };
        folders.flatten().flatten().map(|entry| entry.path()).filter(is_model_file).chain(self.config.clone()).collect()
    }
}

#[derive(Debug, clap::Args)]
pub struct Mix {
    #[command(flatten)]
    flags: MixFlags,
    /// These cache sizes in bytes, such as 200MB,10GB [default: evenly spaced on a log axis]
    #[arg(long, value_name = "A,B,..")]
    sizes: Vec<SizeList<TypedSize>>,
    #[command(flatten)]
    output: Output,
    /// Draw the mix's curve over its classes'
    #[arg(long, value_name = "FILE.svg|png", value_parser = figure_path)]
    plot: Option<PathBuf>,
}

impl Mix {
    pub(super) fn run(self) -> Result<(), Failure> {
        let (setup, catalogue) = self.flags.setup()?;
        self.output.check(self.plot.as_deref(), &self.flags.inputs(&catalogue))?;
        setup.classes.keys().try_for_each(|name| catalogue.own_volume(name, setup.matched, setup.unit).map(drop))?;
        let started = Instant::now();
        let mix = traffic::Mix::new(&setup, &catalogue)?;
        let given: BTreeSet<u64> = SizeList::all(&self.sizes).map(|size| size.amount).collect();
        let sizes: Vec<f64> =
            if given.is_empty() { mix.usual_sizes() } else { given.into_iter().map(|size| size as f64).collect() };
        let curve = mix.curve(&sizes);
        let seconds: f64 = started.elapsed().as_secs_f64();
        let (resolution, reason) = mix.resolution();
        let coarse: Option<String> =
            (sizes[0] < resolution).then(|| format!("below {}, {reason}", format_bytes(resolution)));
        mix.warnings.iter().chain(&coarse).for_each(|warning| say(format_args!("warning: {warning}")));
        let points: Vec<Value> = (0..curve.len())
            .map(|row| json!({"size": json_size(sizes[row]), "miss_ratio": curve.miss_ratios()[row]}))
            .collect();
        let classes: Value = setup
            .classes
            .keys()
            .zip(&mix.object_weights)
            .map(|(name, weight)| json!({"class": name, "object_weight": weight}))
            .collect();
        let whole: Value = json!({"match": setup.matched, "classes": classes, "mean_object_bytes": mix.mean_object_bytes(), "seconds": seconds, "points": points});
        self.output.emit(&whole, &["size", "miss_ratio"], &points)?;
        let Some(path) = &self.plot else { return Ok(()) };
        let curves = std::iter::once(("Mix".to_owned(), curve)).chain(mix.class_curves(&sizes));
        let curves: Vec<_> = curves.map(|(name, curve)| (name, CurveData::new(curve))).collect();
        let series = curves
            .iter()
            .enumerate()
            .map(|(colour, (name, data))| Series::new(name.clone(), &data.curve, &data.outline, colour));
        let frame =
            Frame { is_by_bytes: setup.matched == Matched::Bytes, ..Frame::new(SizeAxis::Log, SizeUnit::Bytes) };
        Ok(CurvePlot::new(frame, None, series.collect()).plot("Mix").figure().write(path)?)
    }
}
