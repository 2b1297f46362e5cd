require "fee"

RSpec.describe "fee" do
  it("is waived for a large order") { expect(fee(60)).to eq 0 }
  it("is due for a small one") { expect(fee(10)).to eq 4 }
end
