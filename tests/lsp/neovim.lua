-- Edits as a user would, through Neovim's own client. The exit status says whether all went well.
-- luacheck: globals vim

local PATIENCE_MS = 60000

local function await(what, condition)
  assert(vim.wait(PATIENCE_MS, condition, 10), "waited in vain for " .. what)
end

local function expect(found, wanted)
  assert(vim.deep_equal(found, wanted), vim.inspect(found) .. " is not " .. vim.inspect(wanted))
end

local function await_errors(count)
  local function errors()
    return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
  end
  await(count .. " errors in " .. vim.fn.expand("%"), function() return #errors() == count end)
  return errors()
end

local function edit(name, lines)
  vim.fn.writefile(lines, name)
  vim.cmd("edit " .. vim.fn.fnameescape(name))
end

local function go_to(pattern)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern, "c") > 0, pattern)
end

local function ask(method)
  local parameters = vim.lsp.util.make_position_params(0, "utf-16")
  local _, reply = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, parameters, PATIENCE_MS))
  return reply.result
end

local function every_kind_of_file()
  local files = {
    { "a.iasm", { "top: push eax", "jmp oops" }, "push SIZE" },
    { "i.iasm", { "top: load $1 #1", "s: .asciiz '😀é' jmpe @oops" }, "load $a #n" },
    { "b.asm", { "top: LDA #1", " END oops" }, "LDA #n" },
    { "t.toy", { "top: LDA 0d1", "_START: JMP oops", "BRK" }, "LDA lit" },
    { "c.cix", { "int top;", "void main() { /* 😀 */ oops = 1; }" } },
    { "p.pd", { "top = 1", "print('😀', top $oops)" } },
  }
  for _, file in ipairs(files) do
    edit(file[1], file[2])
    local mistake = await_errors(1)[1]
    expect({ mistake.lnum, mistake.col + 1 }, { 1, (file[2][2]:find("[$@]?oops")) })
    vim.cmd([[silent 2s/\(top \$\)\?oops/top/]])
    await_errors(0)

    expect(#ask("documentSymbol") > 0, true)
    if file[3] then
      go_to([[top: \zs]])
      assert(ask("hover").contents.value:find(file[3], 1, true), file[1])
    end
    go_to([[\%2ltop]])
    vim.lsp.buf.definition()
    await("the jump in " .. file[1], function() return vim.fn.line(".") == 1 end)
    expect(vim.fn.expand("<cword>"), "top")
  end
end

local function across_files()
  vim.fn.writefile({ "done: end\r" }, "partie é.iasm")
  edit("main.iasm", { 'push "😀" # done', "jmp do", '.include "partie é.iasm"' })
  await_errors(1)
  go_to([[jmp d\zso]])
  local offered = vim.tbl_filter(function(item) return item.label == "done" end, ask("completion"))
  expect(#offered, 1)
  vim.fn.setline(2, "jmp done")
  await_errors(0)
  vim.lsp.buf.rename("finish")
  await("the rename", function() return vim.fn.getline(2) == "jmp finish" end)
  expect(vim.fn.getline(1), 'push "😀" # done')
  vim.cmd("silent wall")
end

local is_well, why = pcall(function()
  every_kind_of_file()
  across_files()
end)
io.stderr:write(why or "")
vim.cmd(is_well and "qall!" or "cquit")
