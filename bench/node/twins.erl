%% The node's three benchmarks, on BEAM.
-module(twins).
-export([round_trip/1, idle/1, crowd/1]).

-spec round_trip([string()]) -> no_return().
round_trip([Count]) ->
    Echo = spawn(fun echo/0),
    repeat(list_to_integer(Count), fun(Turn) -> ask(Echo, Turn) end),
    halt().

-spec idle([string()]) -> no_return().
idle([Count]) ->
    Parent = self(),
    repeat(list_to_integer(Count), fun(_) ->
        spawn(fun() -> Parent ! hello, receive _ -> ok end end),
        receive hello -> ok end
    end),
    io:format("ready~n"),
    _ = io:get_line(""),
    halt().

%% Prints the microseconds that each answer has taken.
-spec crowd([string()]) -> no_return().
crowd([Count]) ->
    repeat(100, fun(_) -> spawn(fun spin/0) end),
    Echo = spawn(fun echo/0),
    Time = fun(Turn) -> timer:sleep(1), element(1, timer:tc(fun() -> ask(Echo, Turn) end)) end,
    Times = lists:map(Time, lists:seq(1, list_to_integer(Count))),
    io:format("~s~n", [lists:join(" ", lists:map(fun integer_to_list/1, Times))]),
    halt().

-spec ask(pid(), integer()) -> ok.
ask(Echo, Value) ->
    Echo ! {self(), Value},
    receive {Echo, Value} -> ok end.

-spec echo() -> no_return().
echo() ->
    receive {Sender, Value} -> Sender ! {self(), Value} end,
    echo().

-spec spin() -> no_return().
spin() -> spin().

-spec repeat(non_neg_integer(), fun((integer()) -> term())) -> ok.
repeat(0, _) -> ok;
repeat(Left, Work) -> _ = Work(Left), repeat(Left - 1, Work).
