//! Reads a job's files into a design.

use super::Job;
use super::folders::Folders;
use super::format::{self, Format};
use super::top::{self, Top};
use super::unused::{self, Offer};
use crate::base::time::Corner;
use crate::base::yaml::Node;
use crate::base::{Context, Diagnostic, Name, Result, Text, some_of};
use crate::elaborate::{self, Catalog};
use crate::hdl::{Connection, Definition, FileRole};
use crate::library::{self, Library};
use crate::netlist::{Annotation, Coverage, Design, Netlist, Override, ScopedSdf, Timer, lower};
use crate::recognize::{GateMutex, Graph, gate_mutexes};
use crate::setup::{CORNERS, DELAY_MODELS, Setup, declared_mutexes};
use crate::verilog::Lane;
use crate::{prs, sdf, verilog, yosys};

pub struct Loaded {
    pub setup: Setup,
    pub design: Design,
    pub graph: Graph,
    /// The cross-coupled gates that the setup makes mutexes, and those that it does not.
    pub mutexes: Vec<GateMutex>,
    pub cross_coupled: Vec<GateMutex>,
    pub coverage: Option<Coverage>,
    /// False for a rule file.
    pub has_modules: bool,
}

type Lowered = (Design, Option<Coverage>);

struct Loader<'a> {
    setup: &'a Setup,
    context: &'a mut Context,
    verilog: verilog::Reader,
    catalog: Catalog,
    folders: Folders,
    offers: Vec<Offer<'a>>,
}

impl Loaded {
    pub fn new(job: &Job, context: &mut Context) -> Result<Self> {
        let setup = job.read_setup(context)?;
        let lane = if job.no_fast_lane {
            Lane::Slow
        } else {
            Lane::Fast
        };
        let mut loader = Loader::new(&setup, context, lane)?;
        let (mut design, coverage) = loader.design()?;
        let has_modules = !loader.catalog.definitions.is_empty();
        drop(loader);
        unused::of_choices(&setup, context);
        warn_of_omissions(&design, context);
        let graph = Graph::new(&design);
        let [mutexes, cross_coupled] =
            declared_mutexes(&setup, &design, &gate_mutexes(&design, &graph))?;
        mutexes
            .iter()
            .for_each(|mutex| mutex.arbitrate(&mut design));
        Ok(Self {
            setup,
            design,
            graph,
            mutexes,
            cross_coupled,
            coverage,
            has_modules,
        })
    }
}

fn warn_of_omissions(design: &Design, context: &mut Context) {
    for omission in &design.omissions {
        let nets = some_of(
            omission
                .nets
                .iter()
                .map(|&net| design.name(net))
                .filter(|name| !name.is_empty()),
        );
        let what = if nets.is_empty() {
            "this is left out".into()
        } else {
            format!("these nets are left out: {nets}")
        };
        let message = format!(
            "{}. That reaches no monitored net, so {what}",
            omission.error.message()
        );
        context.warn(
            omission
                .error
                .recast("left-out", message)
                .help("no change is needed if this is spare or testbench logic"),
        );
    }
}

/// The cells of the setup's YAML, Liberty and genlib files, or the built-in ones if there are none.
pub fn read_libraries(job: &Job, context: &mut Context) -> Result<Library> {
    let setup = job.read_setup(context)?;
    let mut loader = Loader::new(&setup, context, Lane::Fast)?;
    loader.libraries()?;
    Ok(if setup.items("cells").is_empty() {
        loader.catalog.builtin
    } else {
        loader.catalog.library
    })
}

fn load(setup: &Setup, node: &Node, context: &mut Context) -> Result<Text> {
    context
        .sources
        .load(&setup.path(node)?)
        .map_err(|error| error.at(node.span))
}

/// Gives a netlist its delays, and checks that no monitored net had to be left out.
pub(super) fn timed(
    setup: &Setup,
    netlist: Netlist,
    library: &Library,
    context: &mut Context,
) -> Result<Lowered> {
    let corner = setup.choice("corner", &CORNERS, 1)?.1;
    let mut files = Vec::new();
    for node in setup.items("sdf") {
        let (file, scope) = setup.scoped_file(node)?;
        let scope = scope
            .or(setup.get("sdf_scope"))
            .map_or(Ok(""), Node::text)?;
        let file = sdf::read(&load(setup, file, context)?, corner)?;
        context
            .consulted
            .extend(file.has_corners.then_some("corner"));
        files.push(ScopedSdf {
            file,
            scope: scope.to_string(),
        });
    }
    let annotation = Annotation::new(&netlist, library, &files, context)?;
    let delay = |(pattern, value): &(Node, Node)| {
        Ok(Override {
            pattern: pattern.text()?.into(),
            span: pattern.span,
            delay: library::edge_delays(value, setup.unit)?,
        })
    };
    let overrides: Vec<Override> = setup
        .entries("delays")?
        .iter()
        .map(delay)
        .collect::<Result<_>>()?;
    let model = setup.choice("delay_model", &DELAY_MODELS, 0)?.1;
    let timer = Timer {
        library,
        annotation: &annotation,
        overrides: &overrides,
        model,
        unit: setup.unit,
    };
    let design = lower(netlist, &timer, context)?;
    setup.listed_monitors(&design)?;
    Ok((design, annotation.coverage))
}

impl<'a> Loader<'a> {
    fn new(setup: &'a Setup, context: &'a mut Context, lane: Lane) -> Result<Self> {
        let include = setup
            .items("include")
            .iter()
            .map(|node| setup.path(node))
            .collect::<Result<Vec<_>>>()?;
        let defines = setup
            .items("define")
            .iter()
            .map(|node| Ok(node.text()?.to_string()))
            .collect::<Result<Vec<_>>>()?;
        let verilog = verilog::Reader::new(&mut context.sources, &include, &defines, lane)?;
        let catalog = Catalog {
            builtin: Library::builtin(&mut context.sources)?,
            ..Catalog::default()
        };
        Ok(Self {
            setup,
            context,
            verilog,
            catalog,
            folders: Folders::default(),
            offers: Vec::new(),
        })
    }

    fn design(&mut self) -> Result<Lowered> {
        let setup = self.setup;
        let texts = setup
            .items("netlist")
            .iter()
            .map(|node| load(setup, node, self.context))
            .collect::<Result<Vec<_>>>()?;
        match &texts[..] {
            [] => {
                return Err(Diagnostic::new("no-top", "no netlist is given")
                    .help("name a netlist file, or a setup file with --setup"));
            }
            [text] if matches!(format::of(text), Format::Act | Format::Pypr) => {
                let read = if format::of(text) == Format::Act {
                    prs::read_act
                } else {
                    prs::read_pypr
                };
                let name = self
                    .context
                    .sources
                    .path(text.span(0..0))
                    .file_stem()
                    .unwrap_or_default()
                    .to_string_lossy()
                    .into_owned();
                unused::of_rule_file(setup, self.context);
                let netlist = elaborate::from_rules(&read(text, setup.unit)?, &name, self.context)?;
                return timed(setup, netlist, &self.catalog.library, self.context);
            }
            _ => texts
                .iter()
                .try_for_each(|text| self.add(text, FileRole::Netlist).map(drop))?,
        }
        self.libraries()?;
        self.add_missing()?;
        let lowered = self.top(&texts[0])?;
        unused::of_preprocessor(setup, &self.verilog, self.context)?;
        unused::of_libraries(setup, &self.catalog, &self.offers, &lowered.0, self.context)?;
        Ok(lowered)
    }

    /// Chooses the top module, and builds it. An error with no place of its own points at `first`.
    fn top(&mut self, first: &Text) -> Result<Lowered> {
        let setup = self.setup;
        let (options, catalog, context) = (self.options()?, &self.catalog, &mut *self.context);
        let build = |top: &Definition, context: &mut Context| {
            timed(
                setup,
                elaborate::elaborate(catalog, top, &options, context)?,
                &catalog.library,
                context,
            )
        };
        match top::choose(catalog, setup).map_err(|error| error.at(first.span(0..0)))? {
            Top::Only(top) => build(top, context),
            Top::Wrapped { bench, circuit } => {
                context.warn(top::bench_left_out(bench, circuit, "it has no other parts"));
                build(circuit, context)
            }
            Top::BenchOr {
                bench,
                circuit,
                only_wraps,
            } => {
                let before = context.warnings.len();
                let first = build(bench, context);
                let Some(why) =
                    top::why_unusable(first.as_ref().map(|lowered| &lowered.0), only_wraps)
                else {
                    return first;
                };
                context.warnings.truncate(before);
                context.warn(top::bench_left_out(bench, circuit, &why));
                build(circuit, context).map_err(|error| first.err().unwrap_or(error))
            }
        }
    }

    fn options(&mut self) -> Result<elaborate::Options> {
        let setup = self.setup;
        let parameter = |(name, value): &(Node, Node)| {
            let text = self
                .context
                .sources
                .add(format!("<parameter {}>", name.text()?), value.text()?);
            Ok(Connection {
                name: Some(name.text()?.into()),
                span: name.span.unwrap_or(text.span(0..0)),
                value: Some(verilog::constant(&text)?),
            })
        };
        let parameters = setup
            .entries("parameters")?
            .iter()
            .map(parameter)
            .collect::<Result<_>>()?;
        let modules = &self.catalog.definitions;
        let known = |pattern: &str| {
            let error =
                || {
                    Diagnostic::new("unknown-cell", format!("no module matches `{pattern}`"))
                        .suggest(pattern, modules.keys(), "remove it")
                };
            let matches = crate::base::matcher(pattern);
            modules
                .keys()
                .any(|name| matches(name))
                .then(|| pattern.to_string())
                .ok_or_else(error)
        };
        let forced = |(key, is_cell)| {
            setup.items(key).iter().map(move |pattern| {
                Ok(elaborate::Forced {
                    pattern: pattern.read(known)?,
                    is_cell,
                })
            })
        };
        let forced = [("as_cells", true), ("as_modules", false)]
            .into_iter()
            .flat_map(forced)
            .collect::<Result<_>>()?;
        let corner = setup.choice("corner", &CORNERS, 1)?.1;
        let picks = [
            ("low", Corner::Min),
            ("middle", Corner::Typ),
            ("high", Corner::Max),
        ];
        let random = setup
            .get("random_values")
            .map(|node| node.choice(&picks))
            .transpose()?;
        Ok(elaborate::Options {
            corner,
            random,
            unit: setup.unit,
            parameters,
            forced,
        })
    }

    fn libraries(&mut self) -> Result<()> {
        for node in self.setup.items("cells") {
            let path = self.setup.path(node)?;
            if node.is("builtin") && !path.exists() {
                // The user's own entries go first, wherever the word stands.
                for (name, cell) in &self.catalog.builtin.written {
                    self.catalog
                        .library
                        .derived
                        .entry(name.clone())
                        .or_insert_with(|| cell.clone());
                }
            } else if path.is_dir() {
                self.folders.add(&path);
            } else {
                let text = load(self.setup, node, self.context)?;
                // A file may hold only macros or delays, which are checked on their own.
                let names = self.add(&text, FileRole::Library)?;
                self.offers
                    .extend((!names.is_empty()).then_some((node, names)));
            }
        }
        Ok(())
    }

    /// Reads a file, and returns the names of the cells and modules that it defines.
    fn add(&mut self, text: &Text, role: FileRole) -> Result<Vec<Name>> {
        let (sources, mut cells, unit) = (
            &mut self.context.sources,
            Library::default(),
            self.setup.unit,
        );
        let misplaced = |what: &str, help: &str| {
            Err(Diagnostic::new("wrong-format", format!("this is {what}"))
                .at(text.span(0..0))
                .help(help))
        };
        let definitions = match format::of(text) {
            Format::Verilog => self.verilog.read(sources, text, role)?,
            Format::YosysJson => yosys::read(text, sources, role)?,
            Format::Yaml if role == FileRole::Library => {
                cells.read_yaml(text, unit).map(|()| Vec::new())?
            }
            Format::Liberty => cells.read_liberty(text).map(|()| Vec::new())?,
            Format::Genlib => cells.read_genlib(text, unit).map(|()| Vec::new())?,
            Format::Yaml => {
                return misplaced(
                    "YAML, not a netlist",
                    "pass a setup file with --setup, and a library with --cells",
                );
            }
            Format::Sdf => return misplaced("SDF", "pass it with --sdf"),
            Format::Act | Format::Pypr => {
                return misplaced(
                    "a rule file, which must be the only netlist",
                    "join the rule files into one, and give it alone",
                );
            }
        };
        let modules = definitions.iter().map(|definition| &definition.name);
        let names = modules
            .chain(cells.written.keys())
            .chain(cells.derived.keys())
            .cloned()
            .collect();
        self.catalog.library.absorb(cells);
        self.catalog.add(definitions, sources).map(|()| names)
    }

    /// Reads what the design uses from the library folders, and Yosys's cells if it uses those.
    fn add_missing(&mut self) -> Result<()> {
        if self
            .catalog
            .undefined()
            .iter()
            .any(|name| name.starts_with('$'))
        {
            let text = self.context.sources.add("<yosys cells>", yosys::CELLS);
            self.add(&text, FileRole::Library)?;
        }
        let mut read = Vec::new();
        while !self.folders.is_empty() {
            let files = self
                .folders
                .take_files_for(&self.catalog.undefined(), |name| {
                    self.catalog.has_library_cell(name)
                });
            if files.is_empty() {
                break;
            }
            for file in files {
                let text = self.context.sources.load(&file)?;
                read.push((file, self.add(&text, FileRole::Library)?));
            }
        }
        for node in self.setup.items("cells") {
            let folder = self.setup.path(node)?;
            let names = read
                .iter()
                .filter(|(file, _)| file.starts_with(&folder))
                .flat_map(|(_, names)| names.clone());
            self.offers
                .extend(folder.is_dir().then(|| (node, names.collect())));
        }
        Ok(())
    }
}
