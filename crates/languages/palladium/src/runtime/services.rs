//! The services that `vsys` can name. The manual's table comes from here.

use smalliron_core::PostRequest;
use smalliron_iridium::isa::REGISTERS;
use smalliron_iridium::values::{Tag, Value, integer};

use super::classes::Builtin;
use super::heap::count_value;
use super::lists::Found;
use super::{Cpu, Done, misuse, raise};

/// The most arguments that a service takes by name.
const MOST_ARGUMENTS: usize = 4;

/// Something that the runtime does for `vsys`.
pub struct Service {
    /// Its name.
    pub name: &'static str,
    /// The names of its arguments. One that ends in `...` stands for any number.
    pub arguments: &'static [&'static str],
    /// What it gives or does, in a line.
    pub summary: &'static str,
    work: Work,
}

enum Work {
    Named(fn(&mut Cpu, [Value; MOST_ARGUMENTS]) -> Done),
    /// Takes the number of the first register, and how many there are.
    Counted(fn(&mut Cpu, u64, u64) -> Done),
}

impl Service {
    /// Whether it deals with the world outside the machine, and so cannot be an errand.
    pub(super) fn needs_host(&self) -> bool {
        let post =
            ["spawn", "send", "receive", "own_id", "register", "find_process", "sleep", "monitor"];
        ["print", "write", "read_line"].contains(&self.name) || post.contains(&self.name)
    }

    #[inline(always)]
    pub(super) fn run(&self, cpu: &mut Cpu, first: u64, count: u64) -> Done {
        match self.work {
            Work::Counted(work) => work(cpu, first, count),
            Work::Named(work) if count == self.arguments.len() as u64 => {
                work(cpu, std::array::from_fn(|index| cpu.register(first + index as u64)))
            }
            Work::Named(_) => Err(misuse(format!(
                "`{}` takes {} values, not {count}",
                self.name,
                self.arguments.len()
            ))),
        }
    }
}

macro_rules! service {
    ($cpu:ident, $name:ident($first:ident ... $count:ident) $summary:literal $body:expr) => {
        Service {
            name: stringify!($name),
            arguments: &["values..."],
            summary: $summary,
            work: Work::Counted(|$cpu, $first, $count| $body),
        }
    };
    ($cpu:ident, $name:ident($($argument:ident),*) $summary:literal $body:expr) => {
        Service {
            name: stringify!($name),
            arguments: &[$(stringify!($argument)),*],
            summary: $summary,
            work: Work::Named(|$cpu, [$($argument,)* ..]| $body),
        }
    };
}

macro_rules! services {
    ($cpu:ident; $($name:ident $arguments:tt $summary:literal $body:expr;)+) => {
        &[$(service!($cpu, $name $arguments $summary $body),)+]
    };
}

fn is_true(value: Value) -> bool {
    value == Value::TRUE
}

fn nothing(outcome: Done<()>) -> Done {
    outcome.map(|()| Value::NONE)
}

/// Every service.
#[allow(unused_variables, reason = "not every service needs the machine")]
#[rustfmt::skip]
pub static SERVICES: &[Service] = services! { cpu;
    print(first ... count) "Prints numbers, strings and `None` on a line and gives unbound; for any other value it does nothing" cpu.print_plain(first, count);
    write(text) "Writes a string" cpu.write(text);
    read_line() "The next line of the input with its end, or an empty string" cpu.read_line();
    concat(first ... count) "The texts of numbers, strings and `None`, as one string" cpu.concatenate(first, count);
    describe(value) "`repr`, for what has no parts" cpu.describe(value);
    format(value, spec) "`format`, for a number or a string" cpu.format(value, spec);
    percent(template, values, texts) "`template % values`, or an int that says which text is missing" cpu.percent(template, values, Some(cpu.expect_sequence(texts)?));
    template_piece(template, position) "A piece of a template for `str.format`" cpu.template_piece(template, position);
    int(value, base) "`int`; the base may be unbound" cpu.int_of(value, base);
    float(value) "`float`" cpu.float_of(value);
    positive(value) "`+value`" cpu.signed(value, false);
    chr(code) "`chr`" cpu.character_of_code(code);
    ord(text) "`ord`" cpu.code_of_character(text);

    join(separator, parts) "`str.join`, for a list or a tuple" cpu.join(separator, parts);
    split(text, separator, most) "`str.split`" cpu.split(text, separator, most);
    split_lines(text) "`str.splitlines`" cpu.split_lines(text);
    strip(text, characters, sides) "`str.strip`, at the start for sides 1, the end for 2, and both for 3" cpu.strip(text, characters, sides);
    replace(text, old, new, most) "`str.replace`" cpu.replace(text, old, new, most);
    find(text, part, start, end) "`str.find`" cpu.find_text(text, part, [start, end], false);
    rfind(text, part, start, end) "`str.rfind`" cpu.find_text(text, part, [start, end], true);
    count(text, part, start, end) "`str.count`" cpu.count_text(text, part, [start, end]);
    has_affix(text, affix, at_end) "`str.startswith` or `str.endswith`" cpu.has_affix(text, affix, is_true(at_end));
    recase(text, how) "The text in `u`pper, `l`ower, `t`itle or `c`apitalised case" cpu.recase(text, how);
    classify(text, what) "Whether it is all `d`igits, `a`lphabetic, alpha`n`umeric, `s`pace, `u`pper or `l`ower" cpu.classify(text, what);

    range(start, stop, step) "`range`" cpu.new_range(start, stop, step);
    slice(sequence, start, stop, step) "`sequence[start:stop:step]`" cpu.slice(sequence, [start, stop, step]);
    slice_indices(list, start, stop, step) "The range of indices that such a slice picks" cpu.slice_indices(list, [start, stop, step]);
    splice(list, start, end, new) "Replaces a list's elements between two indices by those of another, or of a tuple" {
        let [start, end] = [start, end].map(|it| cpu.expect_int(it).map(|it| it.max(0) as usize));
        nothing(cpu.splice(cpu.expect_list(list)?, start?, end?, cpu.expect_sequence(new)?))
    };
    list(sequence) "A list or a tuple, as a new list" cpu.joined(Tag::List, &[cpu.expect_sequence(sequence)?]);
    tuple(sequence) "The same as a tuple" cpu.joined(Tag::Tuple, &[cpu.expect_sequence(sequence)?]);
    pop(list, index) "`list.pop`" match cpu.heap().length(cpu.expect_list(list)?) {
        0 => Err(raise(Builtin::IndexError, "pop from empty list")),
        _ => cpu.take_out(list, cpu.expect_int(index)?, "pop"),
    };
    search(sequence, value, start) "The index of an equal element, `None`, or the complement of one that only `__eq__` can judge" {
        Ok(match cpu.find_element(cpu.expect_sequence(sequence)?, value, start.address() as usize)? {
            Found::At(index) => count_value(index),
            Found::InDoubt(index) => count_value(!index),
            Found::Nowhere => Value::NONE,
        })
    };
    is_iterator(value) "Whether it is an iterator" Ok(Value::bool(value.tag() == Tag::Iterator));
    delete_item(container, key) "`del container[key]`" cpu.delete_item(container, key);

    dict(first ... count) "A dict of keys and values in turn" cpu.at_once(|cpu| cpu.dict_of_registers(first, count));
    get(dict, key, default) "`dict.get`" Ok(cpu.lookup(cpu.expect_dict(dict)?, key)?.unwrap_or(default));
    remove(dict, key, default) "`dict.pop`; the default may be unbound" cpu.remove(dict, key, default);
    pop_item(dict) "`dict.popitem`" cpu.pop_item(dict);
    entry_before(source, number) "The number, key and value of the last entry before that one in a dict or its view, or `None`" cpu.entry_before(source, number);
    copy_dict(dict) "`dict.copy`" cpu.copy_dict(dict);
    clear_dict(dict) "`dict.clear`" cpu.clear_dict(dict);
    view(dict, kind) "Its keys, values or items, for kinds 0 to 2" cpu.view(dict, kind);

    call(first ... count) "Calls with: a callee, a spare, a receiver or unbound, a sequence, and keywords and values in turn" cpu.at_once(|cpu| cpu.call_with(first, count));
    throw(exception, is_again) "Raises an exception; if again, its traceback goes on" cpu.raise(exception, is_true(is_again));
    die(message) "Ends the program with the uncaught exception, or for `None` with none" {
        let message = (message != Value::NONE).then(|| cpu.heap().text(message).into());
        Err(cpu.die(message))
    };
    decide(truth) "Answers the instruction that called the hook `_truth`" {
        cpu.kept.verdict = Some(is_true(truth));
        Ok(truth)
    };
    hook(name, function) "Gives the runtime a function of the prelude" cpu.set_hook(name, function);
    recursion_limit(limit) "`sys.setrecursionlimit`" cpu.set_recursion_limit(limit);

    builtin(name) "The built-in class of that name" cpu.builtin_named(name);
    define(class, name, function) "Gives a built-in class a method, or as `__new__` what makes its values" cpu.at_once(|cpu| cpu.define(class, name, function));
    new_class(name, full_name, base) "A new class" cpu.new_class(name, full_name, base);
    matches(class, classes) "`issubclass`" cpu.matches(cpu.expect(class, Tag::Class, "a class")?, classes).map(Value::bool);
    catches(class, classes) "The same for `except`, which takes only exceptions" cpu.catches(cpu.expect(class, Tag::Class, "a class")?, classes).map(Value::bool);
    module(name) "A new module" cpu.new_module(name);
    export(module, name, cell) "Makes the cell with that number an attribute of a module" cpu.at_once(|cpu| cpu.export(module, name, cell));
    attribute(owner, name) "An attribute, or unbound" Ok(cpu.find_attribute(owner, name)?.unwrap_or(Value::UNBOUND));
    no_attribute(owner, name) "Raises the `AttributeError` for that" Err(cpu.no_attribute(owner, cpu.expect_string(name)?));
    bind(attribute, receiver) "A class's attribute as its instance has it: a function becomes a method" cpu.bound_to(attribute, receiver);
    own_attribute(class, name) "The same for a class, without its bases" Ok(cpu.in_namespace(class, cpu.expect_string(name)?));
    set_attribute(owner, name, value) "`setattr`" nothing(cpu.at_once(|cpu| cpu.set_attribute(owner, name, value)));
    delete_attribute(owner, name) "`del owner.name`" cpu.at_once(|cpu| cpu.delete_attribute(owner, name));

    round(value, digits) "`round`; the digits may be `None`" cpu.round(value, digits);
    power_modulo(base, exponent, modulus) "`pow` of three ints" cpu.power_modulo(base, exponent, modulus);
    floor(x) "`math.floor`" cpu.to_int(x, f64::floor);
    ceil(x) "`math.ceil`" cpu.to_int(x, f64::ceil);
    trunc(x) "`math.trunc`" cpu.to_int(x, f64::trunc);
    fabs(x) "`math.fabs`" cpu.of_real(x, f64::abs);
    sqrt(x) "`math.sqrt`" cpu.of_real(x, f64::sqrt);
    exp(x) "`math.exp`" cpu.of_real(x, libm::exp);
    log(x) "`math.log`" cpu.of_real(x, libm::log);
    log2(x) "`math.log2`" cpu.of_real(x, libm::log2);
    log10(x) "`math.log10`" cpu.of_real(x, libm::log10);
    sin(x) "`math.sin`" cpu.of_real(x, libm::sin);
    cos(x) "`math.cos`" cpu.of_real(x, libm::cos);
    tan(x) "`math.tan`" cpu.of_real(x, libm::tan);
    atan(x) "`math.atan`" cpu.of_real(x, libm::atan);
    atan2(y, x) "`math.atan2`" cpu.real_function(y, x, libm::atan2);
    hypot(x, y) "`math.hypot`" cpu.real_function(x, y, libm::hypot);
    pow(x, y) "`math.pow`" cpu.real_function(x, y, libm::pow);

    spawn(function, arguments) "`process.spawn`. Like the next seven, it gives unbound if it is refused" cpu.spawn(function, arguments);
    send(to, value) "`process.send`" cpu.send(to, value);
    receive(timeout, down) "`process.receive`, given the class `Down`" cpu.receive(timeout, down);
    own_id() "`process.own_id`" cpu.request(|_| Ok(Ok(PostRequest::Identify)));
    register(name) "`process.register`" cpu.request(|cpu| Ok(cpu.process_name(name)?.map(PostRequest::Register)));
    find_process(name) "`process.find`" cpu.request(|cpu| Ok(cpu.process_name(name)?.map(PostRequest::Find)));
    sleep(seconds) "`process.sleep`" cpu.request(|cpu| Ok(Ok(PostRequest::Sleep(cpu.milliseconds(seconds)?))));
    monitor(id) "`process.monitor`" cpu.request(|cpu| Ok(Ok(PostRequest::Monitor(cpu.expect(id, Tag::Int, "an id")?.0 as u32))));
    refusal() "The last refusal: 1 for no such process, 2 for a full mailbox or else 0, and its message" cpu.last_refusal();

    unbox(value, number) "Puts an int into the integer register with that number" {
        let register = u8::try_from(cpu.expect_int(number)?).ok().filter(|&it| it < REGISTERS);
        let register = register.ok_or_else(|| misuse("there is no such integer register"))?;
        cpu.state[integer(register)] = cpu.expect_int(value)?.cast_unsigned().into();
        Ok(value)
    };
};
