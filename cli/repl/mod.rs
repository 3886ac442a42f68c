//! What a REPL session knows, and how it answers. Each expression runs as a small plan of its own.

mod completion;
mod entry;
mod pending;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, anyhow, bail};
use qomn_interp::math::Operation;
use qomn_interp::{
    Backend, Code, CompileError, Dialect, Input, Inputs, Plan, Program, Type, Value, compile_as,
};

pub use self::completion::Completion;
use self::entry::{Entry, classify};
pub use self::pending::Pending;
use crate::describe::{signature, view};
use crate::hints::suggestion;
use crate::inputs::parameter;
use crate::source::DialectFlag;
use crate::{output, source};

const COMMANDS: [&str; 6] = [":bits", ":help", ":load", ":plans", ":quit", ":vars"];
const HELP: &str = "\
2.0 * sqrt(x)          the value of an expression or a condition
let x = 1.5            bind a name, or bind it again
plan_a(x: f64) { … }   define a plan, over as many lines as it takes
plan_a(2.0, y = x)     call a plan, yours or the library's
:bits EXPRESSION       the bits of a value, and its exact decimal
:load FILE             define the plans of a file
:vars, :plans          what is bound, and what is defined
:quit                  leave, as Ctrl-D does
";

pub struct Session {
    backend: Arc<dyn Backend>,
    dialect: DialectFlag,
    variables: BTreeMap<String, Value>,
    plans: BTreeMap<String, Arc<Plan>>,
}

impl Session {
    pub fn new(backend: Arc<dyn Backend>, dialect: DialectFlag) -> Self {
        Self { backend, dialect, variables: BTreeMap::new(), plans: BTreeMap::new() }
    }

    /// Prints the answer to one whole entry, or what is wrong with it.
    pub fn respond(&mut self, text: &str) -> Result<()> {
        match self.answer(text) {
            Ok(answer) => output::print(answer)?,
            Err(error) => match error.downcast_ref() {
                Some(rejected) => source::show(rejected, "<input>"),
                None => output::error(format_args!("{error:#}")),
            },
        }
        Ok(())
    }

    /// A file that is rejected has its errors shown, and defines nothing.
    pub fn load(&mut self, path: &Path) -> Result<String> {
        Ok(self
            .dialect
            .compile_aloud(path)?
            .map(|program| self.define(&program))
            .unwrap_or_default())
    }

    /// Everything that the Tab key can complete.
    pub fn names(&self) -> Vec<String> {
        let functions = Operation::FUNCTIONS.iter().map(|function| format!("{}(", function.name()));
        let plans = self.all_plans().map(|plan| format!("{}(", plan.name));
        COMMANDS
            .map(String::from)
            .into_iter()
            .chain(self.variables.keys().cloned())
            .chain(functions)
            .chain(plans)
            .collect()
    }

    fn answer(&mut self, text: &str) -> Result<String> {
        Ok(match classify(text) {
            Entry::Nothing => String::new(),
            Entry::Several => {
                bail!("write one binding or expression at a time, with no `;` between")
            }
            Entry::Expression(expression) => format!("{}\n", self.evaluate(expression)?),
            Entry::Binding(name, expression) => {
                // As a parameter, which is what it will be from now on.
                compile_as(&wrapper(&format!("\n{name}\n: f64"), ""), self.dialect.dialect())?;
                let value = self.evaluate(expression)?;
                self.variables.insert(name.to_owned(), value.clone());
                format!("{name} = {value}\n")
            }
            Entry::Plans => {
                let program = compile_as(text, self.dialect.dialect())?;
                output::diagnostics(program.warnings(), "<input>");
                self.define(&program)
            }
            Entry::Call(name, arguments) => self.call(name, &arguments)?,
            Entry::Command("bits", expression) => bits(&self.evaluate(expression)?)?,
            Entry::Command("load", path) => self.load(Path::new(path.trim_matches(['"', '\''])))?,
            Entry::Command("vars", _) => {
                self.variables.iter().map(|(name, value)| format!("{name} = {value}\n")).collect()
            }
            Entry::Command("plans", _) => {
                self.all_plans().map(|plan| signature(plan) + "\n").collect()
            }
            Entry::Command("help" | "h" | "?", _) => HELP.into(),
            Entry::Command(unknown, _) => bail!("there is no command `:{unknown}`; try `:help`"),
        })
    }

    fn define(&mut self, program: &Program) -> String {
        self.plans.extend(program.plans().iter().map(|plan| (plan.name.clone(), plan.clone())));
        program.plans().iter().map(|plan| format!("defined {}\n", signature(plan))).collect()
    }

    /// The session's own plans come first, and so hide the library's.
    fn all_plans(&self) -> impl Iterator<Item = &Arc<Plan>> + Clone {
        self.plans.values().chain(qomn_stdlib::entries().iter().map(|entry| &entry.plan))
    }

    fn evaluate(&self, expression: &str) -> Result<Value> {
        let parameters: Vec<_> =
            self.variables.iter().map(|(name, value)| format!("{name}: {}", value.ty())).collect();
        // On a line of its own, so that an error shows what was typed and no more.
        let source = wrapper(
            &parameters.join(", "),
            &format!("let typed_value_ =\n{expression}\n; output typed_value_ label \"\";"),
        );
        let program = match compile_as(&source, self.dialect.dialect()) {
            // No plan is being written here, so a condition may as well have a value.
            Err(CompileError::Invalid(errors))
                if errors.iter().all(|error| error.code == Code::ConditionAsValue) =>
            {
                compile_as(&source, Dialect::Compat)?
            }
            compiled => compiled?,
        };
        let inputs: Inputs = self.variables.clone().into_iter().collect();
        let success = self.backend.prepare(&program.plans()[0])?.call(&inputs)?;
        success.value("typed_value_").cloned().ok_or_else(|| anyhow!("that is not one expression"))
    }

    fn call(&self, name: &str, arguments: &[(Option<&str>, &str)]) -> Result<String> {
        let Some(plan) = self.all_plans().find(|plan| plan.name == name) else {
            bail!(
                "there is no plan `{name}`{}",
                suggestion(name, self.all_plans().map(|plan| plan.name.as_str()))
            );
        };
        let (mut inputs, mut positional) =
            (Inputs::new(), plan.parameters.iter().map(|parameter| &*parameter.variable.name));
        for &(name, expression) in arguments {
            let name = name
                .or_else(|| positional.next())
                .ok_or_else(|| anyhow!("too many arguments for {}", signature(plan)))?;
            // Digits go straight to an i64, which may hold more of them than an f64 does.
            let is_i64 =
                parameter(plan, name).is_some_and(|parameter| parameter.variable.ty == Type::I64);
            let input: Input = match expression.parse::<i64>() {
                Ok(integer) if is_i64 => integer.into(),
                _ => self.evaluate(expression)?.into(),
            };
            if inputs.insert(name, input).is_some() {
                bail!("`{name}` is given twice");
            }
        }
        Ok(view(&self.backend.prepare(plan)?.call(&inputs)?))
    }
}

fn wrapper(parameters: &str, body: &str) -> String {
    format!(
        r#"plan_repl({parameters}) {{ meta {{ standard: "", source: "", domain: "", version: "", }} {body} }}"#
    )
}

fn bits(value: &Value) -> Result<String> {
    let Some(number) = value.number() else { bail!("a str has no bits") };
    let bits = number.to_bits();
    let exact = format!("{number:.1074}");
    Ok(format!(
        "{bits:#018x}  sign {}, exponent {:#05x}, fraction {:#015x}\nexactly {}\n",
        bits >> 63,
        bits >> 52 & 0x7ff,
        bits & ((1 << 52) - 1),
        exact.trim_end_matches('0').trim_end_matches('.'),
    ))
}
